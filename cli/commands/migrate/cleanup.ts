// Deletes what a finished migration has left: the snapshots, and the disks that the claims do not use.
import { inProse, kubectl } from "../../advice/command";
import { deleteJournal } from "../../advice/operations";
import { migrationOf } from "../../model/marks";
import { isPodReady, podsMounting } from "../../model/pod";
import { diskIdOf, isReleased, type Volume } from "../../model/volume";
import { heldPods } from "../../operation/hold/steps";
import { guard, patch, remove, wait, type Write } from "../../operation/step";
import { named } from "../../read/paths";
import type { Migration } from "./journal";
import { CONTENTS, snapshotsPath } from "./snapshots";
import type { MoveState } from "./state";
import { ended, forEachMove, inOrder, removingJournal, type Step, type StepInput } from "./step";
import { formerPolicyOf, isInUse, untilDiscarded, untilUnmarked } from "./volumes";

export const volumeInUse = (
  { old, copy }: MoveState,
  { wentBack }: Migration,
): Volume | undefined => (wentBack ? old : copy);
export const unusedVolume = (
  { old, copy }: MoveState,
  { wentBack }: Migration,
): Volume | undefined => (wentBack ? copy : old);

/** A pod that does not start on the old disk. That disk may be gone, and the copy the last one. */
export function whyCopyMustStay({ hold, migration }: StepInput): string | undefined {
  const pods = migration.wentBack ? heldPods(hold) : [];
  const [pod] = pods;
  if (!pod || !pods.every(({ status }) => status.phase === "Pending")) return undefined;
  return `the pod ${pod.metadata.name} has not started on the old disk, so the copy may hold the only data`;
}

/** Why the disks that are left over may still be needed. */
export function cleanupRefusal(state: StepInput, needsPod = false): string | undefined {
  const { moves, hold } = state;
  const obstacle = moves.map((move) => obstacleTo(move, state)).find(Boolean);
  const idle = hold.hold.claims.find((name) => !podsMounting(hold.pods, [name]).some(isPodReady));
  if (obstacle || !needsPod || !idle) return obstacle;
  return `no Ready pod uses the PVC ${idle}, so nothing shows that its disk works. Start one, or give --allow-unused`;
}

function obstacleTo(
  moveState: MoveState,
  { name, migration, journals, connection }: StepInput,
): string | undefined {
  const { move, claim, sharedWith } = moveState;
  const [live, spare] = [volumeInUse(moveState, migration), unusedVolume(moveState, migration)];
  const expected = migration.wentBack ? move.volume : move.copy;
  const byHand = `The volumes stay on Retain. To deal with them yourself, remove the journal: ${inProse(deleteJournal(journals.namespace, name), connection)}`;
  if (!isInUse(live, claim) || live.metadata.name !== expected)
    return `the PVC ${move.claim.metadata.name} no longer has the volume ${expected}. ${byHand}`;
  if (!spare) return undefined;
  if (!isReleased(spare) || migrationOf(spare) !== name)
    return `the volume ${spare.metadata.name} has been put to another use. ${byHand}`;
  return (
    sharedWith &&
    `the volume ${sharedWith.metadata.name} also names the disk ${diskIdOf(spare)}. ${byHand}`
  );
}

export function whileCleaning(state: StepInput): Step {
  const { migration, name, snapshots } = state;
  const obstacle = cleanupRefusal(state);
  if (obstacle) return ended("refused", obstacle);
  const left = state.moves.flatMap((move) => unusedVolume(move, migration) ?? []);
  const step = inOrder(
    // First, while the old volume still records its former reclaim policy.
    () =>
      forEachMove(state, (move) =>
        untilUnmarked(volumeInUse(move, migration), name, finalReclaimPolicy(move, migration)),
      ),
    () => left.map(untilDiscarded).find(Boolean),
    () => untilSnapshotsAreDeleted(state),
    () =>
      left[0] &&
      wait(
        `the driver to delete the disk of ${left[0].metadata.name}. See: ${inProse(kubectl("describe", "pv", left[0].metadata.name), state.connection)}`,
      ),
    () =>
      snapshots[0] &&
      wait(
        `the driver to delete the snapshot ${snapshots[0].metadata.name}`,
        snapshots[0].status.error?.message,
      ),
  );
  return step ?? removingJournal(state) ?? ended("gone");
}

function finalReclaimPolicy({ move, old }: MoveState, { wentBack }: Migration): string {
  const former = old ? formerPolicyOf(old) : "Retain";
  return wentBack || former === "Retain" ? former : move.policy;
}

export function untilSnapshotsAreDeleted({ snapshots, migration }: StepInput): Write | undefined {
  const snapshot = snapshots.find(({ metadata }) => !metadata.deletionTimestamp);
  if (!snapshot) return undefined;
  const {
    metadata: { name },
    content,
  } = snapshot;
  // The cluster's own class may be on Retain, which would leave the snapshot in Azure.
  if (content && content.spec.deletionPolicy !== "Delete") {
    const change = { metadata: guard(content), spec: { deletionPolicy: "Delete" } };
    return patch(
      `let the driver delete the snapshot ${name}`,
      named(CONTENTS, content.metadata.name),
      change,
    );
  }
  return remove(
    `deleted the snapshot ${name}`,
    named(snapshotsPath(migration.namespace), name),
    snapshot,
  );
}
