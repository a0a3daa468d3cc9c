import { decideMerge, messageOf, termsOf } from "../../../core";
import { hasStatus, type Api } from "../../read/api";
import { claimOf, type Volume } from "../../model/objects";
import { isReleased } from "../../advice/released";
import { conflictingWebhookRefusal } from "../conflicting-webhook";
import type { Hold } from "../hold/policy";
import { runToEnd, type Operation, type Turn } from "../loop";
import type { Journals } from "./journal";
import { nextStep } from "./next-step";
import { isBound } from "./refusals";
import type { Observer, State } from "./state";
import type { EndStep, Step, WriteStep } from "./step";
import { perform, PROGRESS } from "./writes";

export interface Outcome {
  name: string;
  result: "planned" | "repaired" | "unchanged" | "refused" | "failed";
  reason: string;
  claim?: string;
  /** Of a planned repair. */
  terms?: { before: unknown; after: unknown };
}

/** What the repairs of one run share. */
export interface Run {
  api: Api;
  journals: Journals;
  observer: Observer;
  /** Whether the volumes were found by --all. */
  isSweep: boolean;
  timeoutSeconds: number;
  /** --kubeconfig and --context, for the commands that messages suggest. */
  flags: string;
  /** The migration that the repairs are a part of. */
  migration?: string;
  onWrite(line: string): void;
}

/** The repair of one volume. */
export class Repair implements Operation<EndStep> {
  /** A repair takes about twelve writes. */
  readonly maxWrites = 60;
  private undo: WriteStep[] = [];
  private state: State = {};
  /** The UID of the old volume, once a journal was seen. */
  private oldUid: string | undefined;
  private mayPatchClaim = true;
  private hasRemoved = false;
  private hasCheckedWebhooks = false;

  constructor(
    private readonly run: Run,
    private readonly name: string,
  ) {}

  /** Whether this repair took the claim's volume away, and the claim is not Bound again. */
  get leftClaimLost(): boolean {
    const { volume, claim } = this.state;
    return this.hasRemoved && !!claim && !(volume && isBound(volume, claim));
  }

  /** Whether a repair would be started or finished, if the volume were detached. */
  async isDue(): Promise<boolean> {
    const { kind } = await this.decide({ attachment: undefined });
    return kind === "write" || kind === "wait";
  }

  refused(reason: string): Promise<Outcome> {
    return this.catchingErrors(() => this.decide().then(() => this.outcome("refused", reason)));
  }

  /** With a hold, the volume will be detached. */
  async plan(hold?: Hold): Promise<Outcome> {
    return this.catchingErrors(async () => {
      const step = await this.decide(hold && { attachment: undefined });
      if (hold && step.kind === "unchanged")
        return this.outcome("planned", "lift the hold of an interrupted repair");
      return step.kind === "write" || step.kind === "wait"
        ? this.planned(step, hold)
        : this.end(step);
    });
  }

  private planned(step: Step, hold?: Hold): Outcome {
    if (step.kind === "write" && step.last)
      return this.outcome("planned", "remove its journal: the volume and its claim have gone");
    const what = this.state.journal
      ? "finish an interrupted repair"
      : "re-create it with merged terms";
    const down = hold
      ? `, while its pod${hold.workload ? ` of ${hold.workload}` : ""} is down`
      : "";
    return { ...this.outcome("planned", what + down), terms: plannedTerms(this.subject) };
  }

  async apply(): Promise<Outcome> {
    return this.catchingErrors(async () => this.end(await runToEnd(this, this.run.timeoutSeconds)));
  }

  async advance(): Promise<Turn<EndStep>> {
    const step = await this.decide();
    this.undo = (step.kind === "wait" && step.undo) || [];
    if (step.kind === "wait") return step;
    if (step.kind !== "write") return { kind: "end", end: step };
    const isWritten = await this.attempt(step);
    return isWritten && step.last ? { kind: "end", end: step.last } : { kind: "wrote" };
  }

  async giveUp(problem: string): Promise<never> {
    for (const step of this.undo) if (!(await this.attempt(step))) throw new Error(problem);
    if (this.undo.length > 0) this.state.journal = undefined;
    throw new Error(problem);
  }

  private get subject(): Volume | undefined {
    return this.state.journal?.volume ?? this.state.volume;
  }

  private async decide(assumed?: State): Promise<Step> {
    this.state = await this.run.observer.stateOf(this.name);
    this.oldUid ??= this.state.journal?.volume.metadata.uid;
    const { api, flags, migration } = this.run;
    const step = nextStep({
      ...this.state,
      ...assumed,
      mayPatchClaim: this.mayPatchClaim,
      flags,
      migration,
    });
    if (step.kind !== "write" || this.hasCheckedWebhooks) return step;
    this.hasCheckedWebhooks = true;
    const reason = await conflictingWebhookRefusal(api, this.name, flags);
    return reason ? { kind: "refused", reason } : step;
  }

  /** Losing to another writer is no error: the next look at the cluster decides again. */
  private async attempt(step: WriteStep): Promise<boolean> {
    try {
      await perform(step, this.state, this.run);
    } catch (error) {
      if (hasStatus(error, 404, 409)) return false;
      if (step.write !== "rebind" && step.write !== "tidy") throw error;
      // It only saves time, so a missing right or an admission rule does not stop the repair.
      this.mayPatchClaim = false;
      return false;
    }
    this.hasRemoved ||= step.write === "unprotect";
    this.run.onWrite(`${this.name}: ${PROGRESS[step.write]}`);
    return true;
  }

  private end({ kind, reason }: EndStep): Outcome {
    if (kind === "stuck") return this.outcome("failed", reason + this.howToGiveUp());
    const { volume, claim } = this.state;
    if (kind === "refused") {
      // No pod can be waiting for a Released volume, so it does not fail a sweep.
      const isIdle = this.run.isSweep && volume && isReleased(volume);
      return this.outcome(isIdle ? "unchanged" : "refused", reason);
    }
    return this.isReplaced(volume) && isBound(volume, claim)
      ? this.outcome("repaired", "its terms are merged and its claim is Bound")
      : this.outcome("unchanged", reason);
  }

  private howToGiveUp(): string {
    if (!this.state.journal) return "";
    const { journals, flags } = this.run;
    return (
      ". Its journal holds a copy of the old volume. If that is not needed: " +
      `kubectl${flags} delete configmap -n ${journals.namespace} ${journals.nameFor(this.name)}`
    );
  }

  private isReplaced(volume?: Volume): volume is Volume {
    if (!volume || !this.oldUid) return false;
    return volume.metadata.uid !== this.oldUid && decideMerge(volume).verdict === "ok";
  }

  private async catchingErrors(work: () => Promise<Outcome>): Promise<Outcome> {
    return work().catch((error: unknown) => {
      const { journals } = this.run;
      const rest = this.state.journal
        ? `. Its journal is the ConfigMap ${journals.namespace}/${journals.nameFor(this.name)}; run repair again to finish`
        : "";
      return this.outcome("failed", messageOf(error) + rest);
    });
  }

  outcome(result: Outcome["result"], reason: string): Outcome {
    return { name: this.name, result, reason, claim: this.subject && claimOf(this.subject) };
  }
}

function plannedTerms(volume?: Volume): Outcome["terms"] {
  const decision = decideMerge(volume);
  return decision.verdict === "split"
    ? { before: termsOf(volume), after: decision.terms }
    : undefined;
}
