import { messageOf } from "../../../core";
import type { Connection } from "../../advice/command";
import { PodHold, type HoldClient } from "../../operation/hold/pod-hold";
import { isInPlace, untilRemoved } from "../../operation/hold/steps";
import { runToEnd, type Operation, type Turn } from "../../operation/loop";
import { Repair, type Run as RepairRun } from "../../operation/merge/repair";
import { failing } from "../../operation/step";
import { subjectOf, type Journals, type Migration, type Phase } from "./journal";
import { nextStep, stepAfterFailure, type Intent } from "./next-step";
import type { Observer } from "./state";
import { ended, type End, type Step, type StepInput } from "./step";

/** What the migrations of one run share. */
export interface Run {
  holds: HoldClient;
  journals: Journals;
  observer: Observer;
  /** For merging the terms of a new volume. */
  repairs: Omit<RepairRun, "onWrite">;
  timeoutSeconds: number;
  connection: Connection;
  onWrite(line: string): void;
  onWait(line: string): void;
}

/** Whether the journal now leads where the run wants to go. */
function isUnderWay({ goal }: Intent, phase: Phase): boolean {
  if (goal === "cleanup") return phase === "cleaning";
  return (
    goal !== "rollback" || ["stopping", "reverting", "restarting", "rolled-back"].includes(phase)
  );
}

/** Takes the claims that share a pod through their phases. */
export class Migrator implements Operation<End> {
  /** A claim takes about twenty writes, and each pod one. */
  readonly maxWrites = 300;
  /** As last read. */
  state?: StepInput;
  hasWritten = false;
  private readonly pods: PodHold;
  private isJournalStale = false;
  private pendingFailure?: { phase: Phase; problem: string };

  constructor(
    private readonly run: Run,
    /** The plan, and then the journal as last read. */
    public migration: Migration,
    private intent: Intent,
    private readonly interruption?: AbortSignal,
  ) {
    this.pods = new PodHold(run.holds);
  }

  /** The state that there is a step to take from, or else how the migration ends as it is. */
  async plan(): Promise<StepInput | End> {
    try {
      const state = await this.observe();
      const step = nextStep(state, this.intent);
      return step.kind === "end" ? step : state;
    } catch (error) {
      return ended("stuck", messageOf(error));
    }
  }

  async apply(): Promise<End> {
    return runToEnd(this, this.run.timeoutSeconds).catch((error: unknown) =>
      ended("stuck", messageOf(error)),
    );
  }

  async advance(): Promise<Turn<End>> {
    // A pod may be down, so a lost connection is not yet the end.
    const step = await this.decide().catch((error: unknown) => {
      if (!this.state?.journal) throw error;
      return failing("the cluster to answer", messageOf(error));
    });
    if (step.kind === "end") return { kind: "end", end: step };
    this.isJournalStale = step.kind === "write" && step.path.includes("/configmaps");
    const turn =
      step.kind === "wait"
        ? step
        : step.kind === "merge"
          ? await this.merge(step.volume)
          : await this.pods.attempt(step, this.onWrite);
    if (turn.kind === "wait")
      this.run.onWait(`${subjectOf(this.migration)}: waiting for ${turn.reason}`);
    return turn;
  }

  async giveUp(problem: string): Promise<void> {
    const {
      state,
      migration: { phase },
    } = this;
    if (state && this.pendingFailure?.phase !== phase && stepAfterFailure(state, problem)) {
      this.pendingFailure = { phase, problem };
      return;
    }
    // Without its binding a policy does nothing, and need not stay.
    const removal = state && !isInPlace(state.hold) && untilRemoved(state.hold);
    if (removal) await this.pods.attempt(removal, this.onWrite);
    throw new Error(problem);
  }

  private async observe(): Promise<StepInput> {
    const { observer, journals, connection } = this.run;
    const last = this.isJournalStale ? undefined : this.state?.journal;
    const state = {
      ...(await observer.stateOf(this.migration, this.pods, last)),
      journals,
      connection,
    };
    this.state = state;
    this.migration = state.migration;
    const { goal } = this.intent;
    if (goal && state.journal && isUnderWay(this.intent, state.migration.phase))
      this.intent = { isRollback: goal === "rollback" };
    return state;
  }

  private async decide(): Promise<Step> {
    const state = await this.observe();
    const problem = this.problemIn(state.migration.phase);
    return (problem && stepAfterFailure(state, problem)) || nextStep(state, this.intent);
  }

  private problemIn(phase: Phase): string | undefined {
    if (this.pendingFailure?.phase === phase) return this.pendingFailure.problem;
    // Nothing has been replaced yet, and what is waited for may take long.
    const isEarly = phase === "copying" || phase === "stopping";
    return isEarly && this.interruption?.aborted ? "the run was interrupted" : undefined;
  }

  private async merge(volume: string): Promise<Turn<never>> {
    const run = { ...this.run.repairs, migration: this.state?.name, onWrite: this.onWrite };
    const { result, reason } = await new Repair(run, volume).apply();
    return result === "repaired" || result === "unchanged"
      ? { kind: "wrote" }
      : failing(`the terms of ${volume} to be merged`, reason);
  }

  private readonly onWrite = (did: string): void => {
    this.hasWritten = true;
    this.run.onWrite(`${subjectOf(this.migration)}: ${did}`);
  };
}
