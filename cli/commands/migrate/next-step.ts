import { isRetained } from "../../model/volume";
import { untilRemoved } from "../../operation/hold/steps";
import type { Write } from "../../operation/step";
import {
  hasLostClaimUnderHold,
  removingLeftovers,
  rollbackRefusal,
  turnBack,
  untilUseIsNoted,
  whileRestarting,
  whileReverting,
  whileStopping,
  whyRollbackIsNeeded,
} from "./back";
import { cleanupRefusal, whileCleaning, whyCopyMustStay } from "./cleanup";
import { obstacleTo, whileCopying, whileStarting, whileSwitching } from "./forward";
import { isFinished, type Phase } from "./journal";
import { ended, entering, forEachMove, type Goal, type Step, type StepInput } from "./step";
import { isInUse } from "./volumes";
import { untilUnwrapped } from "./wrapper";

/** A second run may have put a hold in place late. */
const atRest = (state: StepInput): Step => untilRemoved(state.hold) ?? ended("at-rest");

const PHASES: Record<Phase, (state: StepInput) => Step> = {
  copying: whileCopying,
  switching: whileSwitching,
  starting: whileStarting,
  migrated: atRest,
  stopping: whileStopping,
  reverting: whileReverting,
  restarting: whileRestarting,
  "rolled-back": atRest,
  cleaning: whileCleaning,
};

export interface Intent {
  /** Undefined once the journal records the goal. The run then only follows the journal. */
  goal?: Goal;
  /** Whether the goal was a rollback, once it is undefined. */
  isRollback?: boolean;
  allowUnused?: boolean;
}

export function nextStep(state: StepInput, { goal, isRollback, allowUnused }: Intent): Step {
  if (!state.journal) return goal === "migrate" ? beginning(state) : afterTheJournal(state);
  const turn =
    goal === "rollback"
      ? towardRollback(state)
      : goal === "cleanup"
        ? towardCleanup(state, allowUnused)
        : undefined;
  return (
    turn ??
    untilUseIsNoted(state) ??
    (goal === "rollback" || isRollback ? undefined : withoutRollback(state)) ??
    PHASES[state.journal.phase](state)
  );
}

function withoutRollback(state: StepInput): Step | undefined {
  const reason = whyRollbackIsNeeded(state);
  return reason ? ended("stuck", reason) : undefined;
}

function beginning(state: StepInput): Step {
  const obstacle = state.moves.map((move) => obstacleTo(move, state.name)).find(Boolean);
  if (obstacle) return ended("refused", `${obstacle} since the plan was made`);
  return untilRemoved(state.hold) ?? entering("copying", state);
}

/** Undoes what this run wrote after another had finished. A hold stays while a claim has no volume. */
function afterTheJournal(state: StepInput): Step {
  const isSettled = state.moves.every(
    ({ claim, old, copy }) => isInUse(old, claim) || isInUse(copy, claim),
  );
  if (!isSettled) return ended("gone");
  // The journal as last read may be older than a copy's use. A run that found it unused let it go.
  const isUnused =
    !state.migration.wasUsed &&
    state.moves.every(({ claim, old, copy }) => isInUse(old, claim) && !(copy && isRetained(copy)));
  return (
    untilRemoved(state.hold) ??
    forEachMove(state, untilUnwrapped) ??
    (isUnused ? removingLeftovers(state) : undefined) ??
    ended("gone")
  );
}

function towardRollback(state: StepInput): Step | undefined {
  const { phase } = state.migration;
  if (phase === "copying" || phase === "switching") return turnBack(state);
  if (phase === "cleaning")
    return ended("refused", "its cleanup has begun. Finish that with --cleanup");
  if (phase !== "starting" && phase !== "migrated") return undefined;
  if (hasLostClaimUnderHold(state)) return entering("reverting", state, { wentBack: true });
  const refusal = rollbackRefusal(state);
  if (refusal) return ended("refused", refusal);
  // A hold of its own, which a run that is still migrating would not lift.
  return untilRemoved(state.hold) ?? entering("stopping", state, { failure: undefined });
}

function towardCleanup(state: StepInput, allowUnused = false): Step | undefined {
  if (state.migration.phase === "cleaning") return undefined;
  const refusal = isFinished(state.migration)
    ? (whyCopyMustStay(state) ?? cleanupRefusal(state, !allowUnused))
    : "its migration is not finished. Run migrate again, or with --rollback";
  return refusal
    ? ended("refused", refusal)
    : (untilRemoved(state.hold) ?? entering("cleaning", state));
}

/** The write that leads out of a phase that cannot be finished, if there is one. */
export function stepAfterFailure(state: StepInput, problem: string): Write | undefined {
  const { phase, failure, ready } = state.migration;
  if (!state.journal) return undefined;
  if (phase === "copying" || phase === "switching") return turnBack(state, problem);
  if (phase === "stopping") return entering("starting", state, { failure: problem });
  // The claim has its old disk. That its pod does not get Ready must not keep the journal for ever.
  const both = failure ? `${failure}. Then it ${problem}` : problem;
  return phase === "restarting" && ready > 0
    ? entering(phase, state, { ready: 0, failure: both })
    : undefined;
}
