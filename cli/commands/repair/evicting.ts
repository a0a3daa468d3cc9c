// A repair of an attached volume: its pod is held down, and started again afterwards. The hold's
// policy is this operation's journal.
import { messageOf } from "../../../core";
import { commandLine, inProse } from "../../advice/command";
import { repairVolumes, resumeCommand } from "../../advice/operations";
import { claim, type Claim } from "../../model/claim";
import { holdIn, type Hold } from "../../model/hold";
import { isPodReady, podsMounting } from "../../model/pod";
import { workloadUsing } from "../../model/workload";
import { conflictingWebhookRefusal } from "../../operation/conflicting-webhook";
import { PodHold, type HoldClient } from "../../operation/hold/pod-hold";
import { evictionRefusal } from "../../operation/hold/refusals";
import {
  untilHeld,
  untilStarted,
  untilStopped,
  type HoldState,
  type HoldStep,
} from "../../operation/hold/steps";
import { runToEnd, type Turn } from "../../operation/loop";
import { nextStep } from "../../operation/merge/next-step";
import type { Outcome, Repair, Run } from "../../operation/merge/repair";
import { say } from "../../output/print";
import type { Api } from "../../read/api";
import { clusterSource } from "../../read/cluster";
import { claimPath } from "../../read/paths";
import { lackOfRight } from "../../read/source";
import { readWorkloads } from "../../read/workloads";

/** A Deployment may have many pods to evict. */
const MAX_WRITES = 200;

export interface EvictingRun extends Run {
  holds: HoldClient;
  allowOperator?: boolean;
}

/** The holds that interrupted repairs have left. */
export async function leftHolds({ api, journals }: Pick<Run, "api" | "journals">): Promise<Hold[]> {
  const policies = await clusterSource(api).list("validatingadmissionpolicies");
  if (!policies && (await journals.list()).length > 0)
    say(
      `note: if an interrupted repair had --evict, its pod stays held down: ${lackOfRight("validatingadmissionpolicies").message}`,
    );
  return (policies ?? [])
    .flatMap((found) => holdIn(found) ?? [])
    .filter(({ name, volumes }) => name === journals.nameFor(volumes[0] ?? ""));
}

/** The hold that the volume's repair needs, or why it cannot have one. Nothing if it needs none. */
export async function holdFor(name: string, run: EvictingRun): Promise<Hold | string | undefined> {
  const { api, journals, connection } = run;
  const state = await run.observer.stateOf(name);
  const { claim, attachment } = state;
  if (!attachment || !claim?.metadata.namespace) return undefined;
  const detached = nextStep({
    ...state,
    attachment: undefined,
    mayPatchClaim: true,
    journals,
    connection,
  });
  if (detached.kind === "refused") return detached.reason;
  if (detached.kind === "unchanged" || detached.kind === "stuck") return undefined;

  const [namespace, claims] = [claim.metadata.namespace, [claim.metadata.name]];
  const workloads = await readWorkloads(api, namespace);
  return (
    (await conflictingWebhookRefusal(api, name, connection)) ??
    evictionRefusal([claim], workloads, run.allowOperator) ?? {
      name: journals.nameFor(name),
      namespace,
      claims,
      volumes: [name],
      workload: workloadUsing(claims, workloads),
      ready: podsMounting(workloads.pods, claims).filter(isPodReady).length,
      resume: commandLine(repairVolumes([name], "--evict"), {
        journalNamespace: journals.namespace,
      }),
    }
  );
}

export class EvictingRepair {
  private readonly pods: PodHold;

  constructor(
    private readonly run: EvictingRun,
    private readonly repair: Repair,
    private readonly hold: Hold,
  ) {
    this.pods = new PodHold(run.holds);
  }

  async apply(): Promise<Outcome> {
    const outcome = await this.stop().then(
      () => this.repair.apply(),
      (error: unknown) => this.repair.outcome("failed", messageOf(error)),
    );
    // Without its volume the pod could not start anyway, and the hold says how to go on.
    if (this.repair.leftClaimLost) return outcome;
    try {
      await this.follow(untilStarted);
      return outcome;
    } catch (error) {
      const reason = `${outcome.reason}, but ${messageOf(error)}. To finish: ${inProse(resumeCommand(this.hold), this.run.connection)}`;
      return { ...outcome, result: "failed", reason };
    }
  }

  /** Ends early once there is nothing to repair, as when another run has done it. */
  private async stop(): Promise<void> {
    // Its owner has deleted the claim, so there is no pod to stop.
    if (!(await claimOf(this.run.api, this.hold))) return;
    return this.follow(async (state) =>
      (await this.repair.isDue()) ? (untilHeld(state) ?? untilStopped(state)) : undefined,
    );
  }

  private async follow(
    next: (state: HoldState) => Promise<HoldStep | undefined> | HoldStep | undefined,
  ): Promise<void> {
    const trial = await trialClaim(this.run.api, this.hold);
    const advance = async (): Promise<Turn<void>> => {
      const step = await next(await this.pods.observe(this.hold, trial, next === untilStarted));
      if (!step) return { kind: "end", end: undefined };
      return step.kind === "wait"
        ? step
        : this.pods.attempt(step, (did) => this.run.onWrite(`${this.hold.volumes[0]}: ${did}`));
    };
    const giveUp = (problem: string): never => {
      throw new Error(problem);
    };
    await runToEnd({ maxWrites: MAX_WRITES, advance, giveUp }, this.run.timeoutSeconds);
  }
}

const claimOf = (api: Api, { namespace, claims: [name = ""] }: Hold): Promise<Claim | undefined> =>
  api.find(claimPath(namespace, name), claim);

async function trialClaim(api: Api, hold: Hold): Promise<object> {
  const found = await claimOf(api, hold);
  return { metadata: { name: hold.claims[0], labels: found?.metadata.labels }, spec: found?.spec };
}
