// The steps that restore the old disks: after a failure, or with --rollback.
import { inProse } from "../../advice/command";
import { deleteClaim } from "../../advice/operations";
import { keyOf } from "../../model/metadata";
import { claimKeyOf, isReleased, type Volume } from "../../model/volume";
import { claimsPathExemptFromHold } from "../../operation/hold/policy";
import { lossRefusal } from "../../operation/hold/refusals";
import {
  heldPods,
  identityOf,
  untilHeld,
  untilStarted,
  untilStopped,
} from "../../operation/hold/steps";
import { create, wait, type Write } from "../../operation/step";
import {
  claimForOldDisk,
  hasOldDisk,
  provisionedFor,
  roleOf,
  untilDeleted,
  untilManagedAsBefore,
} from "./claims";
import { untilSnapshotsAreDeleted } from "./cleanup";
import { saved, type Move } from "./journal";
import type { MoveState } from "./state";
import {
  ended,
  entering,
  forEachMove,
  inOrder,
  removingJournal,
  type Step,
  type StepInput,
} from "./step";
import {
  formerPolicyOf,
  isInUse,
  reserving,
  untilDiscarded,
  untilMarkedAndRetained,
  untilRetained,
  untilUnmarked,
} from "./volumes";
import { untilUnwrapped } from "./wrapper";

const isClaimGone = ({ claim, old, move }: MoveState): boolean =>
  (!claim || !!claim.metadata.deletionTimestamp) && hasOldDisk(move, old);

/** Such a claim has to come back before the hold is lifted, or its pod would get an empty disk. */
export const hasLostClaimUnderHold = ({ hold, moves }: StepInput): boolean =>
  !!identityOf(hold) && moves.some(isClaimGone);

/** Turns back from `copying` or `switching`. Without `failure`, because the user asked for it. */
export function turnBack(state: StepInput, failure?: string): Write {
  const { migration, moves } = state;
  if (migration.phase === "copying") {
    const isMissing = hasLostClaimUnderHold(state);
    return entering(isMissing ? "reverting" : "restarting", state, { wentBack: true, failure });
  }
  const wasUsed = mayHaveUsedCopies(state);
  const changes = { wasUsed, moves: moves.map(withCopy) };
  // A pod may have written to the copies. Only the user may discard that.
  if (failure && wasUsed && moves.every(({ copy, claim }) => isInUse(copy, claim)))
    return entering("starting", state, changes);
  return entering("reverting", state, { ...changes, wentBack: true, failure });
}

/** Whether a pod may have run since the snapshots were taken. */
export const wasHoldBroken = ({ hold, migration }: StepInput): boolean =>
  identityOf(hold) !== migration.hold || heldPods(hold).length > 0;

/** Until the hold is lifted on purpose, any break in it may have let a pod onto a copy. */
export const mayHaveUsedCopies = (state: StepInput): boolean =>
  !!state.migration.wasUsed ||
  (wasHoldBroken(state) &&
    state.moves.some(({ move, claim, copy }) => copy || roleOf(move, claim) === "copy"));

/** Why only a run with --rollback may go on with the way back. */
export function whyRollbackIsNeeded(state: StepInput): string | undefined {
  const { phase } = state.migration;
  if ((phase !== "stopping" && phase !== "reverting") || !mayHaveUsedCopies(state))
    return undefined;
  const left = state.moves.find(
    ({ move, claim, copy }) => copy && roleOf(move, claim) !== "returned",
  );
  return (
    left &&
    `a pod may have written to the copy of ${left.move.claim.metadata.name}, and the old disk lacks those writes. Only --rollback goes back to it, and keeps the copy until --cleanup`
  );
}

/** A hold can be broken on the way back too. That is noted before anything hides it. */
export const untilUseIsNoted = (state: StepInput): Write | undefined =>
  state.migration.phase === "reverting" && !state.migration.wasUsed && mayHaveUsedCopies(state)
    ? entering("reverting", state, { wasUsed: true })
    : undefined;

/** Named even before it exists, since Azure may still be making it. */
const withCopy = ({ move, claim }: MoveState): Move =>
  claim && roleOf(move, claim) === "copy" ? { ...move, copy: provisionedFor(claim) } : move;

/** Why a migration whose pods have had the copies cannot go back. */
export function rollbackRefusal(state: StepInput): string | undefined {
  const { moves } = state;
  const gone = moves.find(
    ({ move, claim }) => roleOf(move, claim) !== "copy" || claim?.metadata.deletionTimestamp,
  );
  if (gone) return `the PVC ${gone.move.claim.metadata.name} has been deleted since the migration`;
  const sharer = moves.find(({ sharedWith }) => sharedWith?.status.phase === "Bound")?.sharedWith;
  if (sharer) return `another PVC uses the old disk, through the volume ${keyOf(sharer)}`;
  return moves.map((move) => oldDiskObstacle(move, state)).find(Boolean);
}

function oldDiskObstacle({ move, old }: MoveState, { migration }: StepInput): string | undefined {
  if (!hasOldDisk(move, old)) return `the old volume ${move.volume} is gone`;
  return claimKeyOf(old) === `${migration.namespace}/${move.claim.metadata.name}`
    ? undefined
    : `the old volume ${move.volume} is no longer reserved for its PVC`;
}

export function whileStopping(state: StepInput): Step {
  const obstacle = rollbackRefusal(state) ?? lossRefusal(heldPods(state.hold));
  if (obstacle) return entering("starting", state, { failure: obstacle });
  // Labels, annotations and owners may have changed since the migration.
  const moves = state.moves.map(({ move, claim }) => {
    const metadata = {
      ...(claim ? saved(claim) : move.claim).metadata,
      uid: move.claim.metadata.uid,
    };
    return { ...move, claim: { ...move.claim, metadata } };
  });
  return (
    untilHeld(state.hold) ??
    untilStopped(state.hold) ??
    entering("reverting", state, { wentBack: true, moves })
  );
}

const isBack = ({ move, claim, old }: MoveState): boolean =>
  roleOf(move, claim) === "returned" && isInUse(old, claim);

export function whileReverting(state: StepInput): Step {
  if (state.moves.every(isBack)) return entering("restarting", state);
  const step = inOrder(
    () =>
      forEachMove(state, ({ isMerging, move }) =>
        isMerging && move.copy ? { kind: "merge", volume: move.copy } : undefined,
      ),
    () => untilHeld(state.hold),
    () => forEachMove(state, rollbackBlocker),
    () => untilStopped(state.hold),
    () => forEachMove(state, untilReturned),
  );
  return step ?? wait("the PVCs to be Bound to their old volumes");
}

function rollbackBlocker(moveState: MoveState, state: StepInput): Step | undefined {
  const {
    migration: { namespace },
    connection,
  } = state;
  const { move, claim } = moveState;
  const { name } = move.claim.metadata;
  const obstacle = oldDiskObstacle(moveState, state);
  if (obstacle)
    return ended(
      "stuck",
      `${obstacle}. The data is on the disk ${move.disk}, if that still exists`,
    );
  if (roleOf(move, claim) !== "foreign" || claim?.metadata.deletionTimestamp) return undefined;
  return ended(
    "stuck",
    `something else created a PVC ${name}, which does not have the data: that is on the volume ${move.volume}. ` +
      `Once you need nothing from that PVC, delete it: ${inProse(deleteClaim({ namespace, name }), connection)}`,
  );
}

function untilReturned(moveState: MoveState, state: StepInput): Step | undefined {
  const { move, claim, old, copy } = moveState;
  if (!old) return undefined;
  const keeping = untilMarkedAndRetained(old, state.name, "old");
  if (keeping || (roleOf(move, claim) === "returned" && !isClaimGone(moveState))) return keeping;
  if (claim) return (copy && untilRetained(copy)) ?? untilDeleted(claim);
  return untilClaimed(moveState, old, state);
}

function untilClaimed(
  { move, owners = [] }: MoveState,
  old: Volume,
  state: StepInput,
): Write | undefined {
  if (isReleased(old) && old.spec.claimRef?.uid) return reserving(old);
  // Until the volume controller has seen that, it would leave the claim for its next resync.
  if (old.status.phase !== "Available") return undefined;
  return create(
    `created the PVC ${move.claim.metadata.name} for its old volume`,
    claimsPathExemptFromHold(state.migration.namespace),
    claimForOldDisk(move, owners),
  );
}

/** What can wait until the pods run again, after a migration or a rollback. */
export const untilLeftoversAreRemoved = (
  moveState: MoveState,
  state: StepInput,
): Write | undefined =>
  untilUnwrapped(moveState, state) ?? untilManagedAsBefore(moveState.move, moveState.claim);

/** Whether somebody has offered the copy to another claim than the one it was made for. */
const isReassigned = ({ copy }: MoveState): boolean =>
  !!copy &&
  copy.metadata.name !== provisionedFor({ metadata: { uid: copy.spec.claimRef?.uid ?? "" } });

/** Copies that no pod has used hold nothing of their own, and go at once. */
export function whileRestarting(state: StepInput): Step {
  if (hasLostClaimUnderHold(state)) return entering("reverting", state);
  const step = untilStarted(state.hold) ?? forEachMove(state, untilLeftoversAreRemoved);
  if (step) return step;
  if (state.migration.wasUsed || state.moves.some(isReassigned))
    return (
      forEachMove(state, ({ copy }) => copy && untilMarkedAndRetained(copy, state.name, "copy")) ??
      entering("rolled-back", state, { wasUsed: true })
    );
  return removingLeftovers(state) ?? removingJournal(state) ?? ended("gone");
}

export function removingLeftovers(state: StepInput): Step | undefined {
  const areBack = state.moves.every(({ old, claim }) => isInUse(old, claim));
  return (
    forEachMove(state, ({ old, claim }) =>
      untilUnmarked(old, state.name, isInUse(old, claim) ? formerPolicyOf(old) : undefined),
    ) ??
    (areBack
      ? (forEachMove(state, ({ copy }) => untilDiscarded(copy)) ?? untilSnapshotsAreDeleted(state))
      : undefined)
  );
}
