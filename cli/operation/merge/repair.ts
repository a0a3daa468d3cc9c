import { decideMerge, messageOf, termsOf } from "../../../core";
import { inProse, type Connection } from "../../advice/command";
import { deleteJournal, repairVolumes } from "../../advice/operations";
import { areBound } from "../../model/binding";
import type { Hold } from "../../model/hold";
import { claimKeyOf, isReleased, type Volume } from "../../model/volume";
import { hasStatus, type Api } from "../../read/api";
import { conflictingWebhookRefusal } from "../conflicting-webhook";
import { runToEnd, type Operation, type Turn } from "../loop";
import type { Request } from "../step";
import type { RepairJournals } from "./journal";
import { nextStep } from "./next-step";
import type { RepairObserver, State } from "./state";
import type { EndStep, RepairStep, RepairWrite } from "./step";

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
  journals: RepairJournals;
  observer: RepairObserver;
  /** Whether the volumes were found by --all. */
  isSweep: boolean;
  timeoutSeconds: number;
  connection: Connection;
  /** The migration that the repairs are a part of. */
  migration?: string;
  onWrite(line: string): void;
}

/** The repair of one volume. */
export class Repair implements Operation<EndStep> {
  /** A repair takes about twelve writes. */
  readonly maxWrites = 60;
  private undo: RepairWrite[] = [];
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
    return this.hasRemoved && !!claim && !(volume && areBound(volume, claim));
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

  private planned(step: RepairStep, hold?: Hold): Outcome {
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

  private async decide(assumed?: State): Promise<RepairStep> {
    this.state = await this.run.observer.stateOf(this.name);
    this.oldUid ??= this.state.journal?.volume.metadata.uid;
    const { api, journals, connection, migration } = this.run;
    const step = nextStep({
      ...this.state,
      ...assumed,
      mayPatchClaim: this.mayPatchClaim,
      journals,
      connection,
      migration,
    });
    if (step.kind !== "write" || this.hasCheckedWebhooks) return step;
    this.hasCheckedWebhooks = true;
    const reason = await conflictingWebhookRefusal(api, this.name, connection);
    return reason ? { kind: "refused", reason } : step;
  }

  /** Losing to another writer is no error: the next look at the cluster decides again. */
  private async attempt(step: RepairWrite): Promise<boolean> {
    const { api, journals } = this.run;
    if (step.trial) await this.requirePassing(step.trial);
    try {
      await (journals.isFor(step)
        ? journals.send(step)
        : api.send(step.method, step.path, step.body));
    } catch (error) {
      if (hasStatus(error, 404, 409)) return false;
      if (!step.isOptional) throw error;
      this.mayPatchClaim = false;
      return false;
    }
    this.hasRemoved ||= !!step.removesVolume;
    this.run.onWrite(`${this.name}: ${step.did}`);
    return true;
  }

  private async requirePassing({ method, path, body }: Request): Promise<void> {
    await this.run.api.send(method, path, body).catch((cause: unknown) => {
      throw new Error(`the cluster would not take the new volume: ${messageOf(cause)}`, { cause });
    });
  }

  private end({ kind, reason }: EndStep): Outcome {
    if (kind === "stuck") return this.outcome("failed", reason + this.howToGiveUp());
    const { volume, claim } = this.state;
    if (kind === "refused") {
      // No pod can be waiting for a Released volume, so it does not fail a sweep.
      const isIdle = this.run.isSweep && volume && isReleased(volume);
      return this.outcome(isIdle ? "unchanged" : "refused", reason);
    }
    return this.isReplaced(volume) && areBound(volume, claim)
      ? this.outcome("repaired", "its terms are merged and its claim is Bound")
      : this.outcome("unchanged", reason);
  }

  private howToGiveUp(): string {
    if (!this.state.journal) return "";
    const { journals, connection } = this.run;
    return (
      ". Its journal holds a copy of the old volume. If that is not needed: " +
      inProse(deleteJournal(journals.namespace, journals.nameFor(this.name)), connection)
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
        ? `. Its journal is the ConfigMap ${journals.namespace}/${journals.nameFor(this.name)}. To finish: ${inProse(repairVolumes([this.name]), this.run.connection)}`
        : "";
      return this.outcome("failed", messageOf(error) + rest);
    });
  }

  outcome(result: Outcome["result"], reason: string): Outcome {
    return { name: this.name, result, reason, claim: this.subject && claimKeyOf(this.subject) };
  }
}

function plannedTerms(volume?: Volume): Outcome["terms"] {
  const decision = decideMerge(volume);
  return decision.verdict === "split"
    ? { before: termsOf(volume), after: decision.terms }
    : undefined;
}
