// The steps that give the claims their new disks.
import { decideMerge } from "../../../core";
import { parseQuantity } from "../../../core/quantity";
import { isUnderRepair, migrationOf } from "../../model/marks";
import { isChanging } from "../../model/resize";
import { claimsPathExemptFromHold } from "../../operation/hold/policy";
import { lossRefusal } from "../../operation/hold/refusals";
import {
  heldPods,
  identityOf,
  untilHeld,
  untilStarted,
  untilStopped,
} from "../../operation/hold/steps";
import { digest } from "../../operation/journal";
import { create, failing, guard, patch, wait, type Wait } from "../../operation/step";
import { claimPath } from "../../read/paths";
import { hasLostClaimUnderHold, turnBack, untilLeftoversAreRemoved, wasHoldBroken } from "./back";
import {
  claimForCopy,
  hasOldDisk,
  provisionedFor,
  roleOf,
  SELECTED_NODE,
  untilDeleted,
} from "./claims";
import { saved, type Move } from "./journal";
import { creatingOwnClass, OWN_CLASS, takingSnapshot, type Snapshot } from "./snapshots";
import type { MoveState } from "./state";
import { entering, forEachMove, inOrder, type Step, type StepInput } from "./step";
import { isInUse, untilMarkedAndRetained } from "./volumes";
import { untilWrapped, wrapperName } from "./wrapper";

/** The snapshot controller's. It could fail to remove it from a claim that is being deleted. */
export const SNAPSHOT_SOURCE_FINALIZER = "snapshot.storage.kubernetes.io/pvc-as-source-protection";
/** The gRPC codes of a call that Azure is still working on. */
const IN_PROGRESS = /code = (DeadlineExceeded|Aborted)/;

const waitFor = (reason: string, error?: string): Wait =>
  error && !IN_PROGRESS.test(error) ? failing(reason, error) : wait(reason, error);

export function whileCopying(state: StepInput): Step {
  const obstacle =
    state.moves.map((move) => obstacleTo(move, state.name)).find(Boolean) ?? podObstacle(state);
  if (obstacle) return turnBack(state, obstacle);
  const step = inOrder(
    () => forEachMove(state, ({ old }) => old && untilMarkedAndRetained(old, state.name, "old")),
    () => forEachMove(state, untilWrapped),
    () => untilHeld(state.hold),
    () => untilStopped(state.hold),
    () =>
      state.lacksSnapshotClass && state.migration.snapshotClass === OWN_CLASS
        ? creatingOwnClass()
        : undefined,
    () => forEachMove(state, untilSnapshotIsReady),
  );
  return (
    step ??
    entering("switching", state, {
      hold: identityOf(state.hold),
      moves: state.moves.map((move) => withSnapshot(move, state)),
    })
  );
}

/** What has changed since the plan, so that the claim cannot move. */
export function obstacleTo({ move, claim, old }: MoveState, journal: string): string | undefined {
  const { name } = move.claim.metadata;
  if (!claim || roleOf(move, claim) !== "original" || claim.metadata.deletionTimestamp)
    return `something else deleted the PVC ${name}`;
  if (!hasOldDisk(move, old)) return `something else deleted the volume ${move.volume}`;
  if (isUnderRepair(old) || (migrationOf(old) ?? journal) !== journal)
    return `a repair or another migration has taken the volume ${move.volume}`;
  return isChanging(old, claim) ? `a resize of ${name} has begun` : undefined;
}

function podObstacle(state: StepInput): string | undefined {
  const pods = heldPods(state.hold);
  if (pods[0] && state.moves.some((move) => snapshotOf(move, state)))
    return `the pod ${pods[0].metadata.name} got past the hold, so the snapshot may lack its writes`;
  return lossRefusal(pods);
}

/** The name ties a snapshot to one unbroken hold. So none is used that is older than a pod's last write. */
const snapshotName = ({ claim }: Move, { hold }: StepInput): string =>
  `${claim.metadata.name.slice(0, 45).replace(/[.-]+$/, "")}-${digest(`${claim.metadata.uid} ${identityOf(hold)}`)}`;

const snapshotOf = ({ move }: MoveState, state: StepInput): Snapshot | undefined =>
  state.snapshots.find(({ metadata }) => metadata.name === snapshotName(move, state));

function untilSnapshotIsReady(moveState: MoveState, state: StepInput): Step | undefined {
  const { move, claim, wrapper } = moveState;
  const [name, snapshot] = [snapshotName(move, state), snapshotOf(moveState, state)];
  if (!snapshot) {
    const { namespace, snapshotClass: className } = state.migration;
    const source = wrapper ? wrapperName(move) : move.claim.metadata.name;
    return takingSnapshot({ name, namespace, claim: source, className, journal: state.name });
  }
  return (
    snapshotProblem(snapshot, move, state) ??
    (claim?.metadata.finalizers?.includes(SNAPSHOT_SOURCE_FINALIZER)
      ? wait(`every snapshot of ${claim.metadata.name} to be ready`)
      : undefined)
  );
}

function snapshotProblem(
  { metadata, status, content }: Snapshot,
  move: Move,
  state: StepInput,
): Step | undefined {
  if (metadata.deletionTimestamp)
    return turnBack(state, `something else deleted the snapshot ${metadata.name}`);
  if (!status.readyToUse || !content)
    return waitFor(`the snapshot ${metadata.name}`, status.error?.message);
  if (content.spec.source.volumeHandle === move.disk) return undefined;
  return turnBack(state, `the snapshot ${metadata.name} is of another disk`);
}

/** The claim as it is now, and a size that holds the snapshot. */
function withSnapshot(moveState: MoveState, state: StepInput): Move {
  const { move, claim, old } = moveState;
  const sizes = [old?.spec.capacity?.storage, snapshotOf(moveState, state)?.status.restoreSize];
  const size = sizes.reduce<string>(
    (most, next) => (next && parseQuantity(next) > parseQuantity(most) ? next : most),
    move.size,
  );
  return {
    ...move,
    claim: claim ? saved(claim) : move.claim,
    size,
    snapshot: snapshotName(move, state),
  };
}

export function whileSwitching(state: StepInput): Step {
  const obstacle = switchObstacle(state);
  if (obstacle) return turnBack(state, obstacle);
  const step = inOrder(
    () => forEachMove(state, untilOriginalIsGone),
    () => forEachMove(state, untilRestored),
  );
  const moves = state.moves.map(({ move, copy }) => ({ ...move, copy: copy?.metadata.name }));
  return step ?? entering("starting", state, { moves, wasUsed: true });
}

function switchObstacle(state: StepInput): string | undefined {
  const roles = state.moves.map(({ move, claim }) => roleOf(move, claim));
  // Once every claim is a copy's, the pods can have run on nothing else.
  if (roles.every((role) => role === "copy")) return undefined;
  if (wasHoldBroken(state)) return "the hold was broken, so the snapshot may lack a pod's writes";
  if (roles.includes("foreign") || roles.includes("returned"))
    return "something else created one of the PVCs";
  return undefined;
}

function untilOriginalIsGone({ move, claim, old }: MoveState, state: StepInput): Step | undefined {
  const keeping = old && untilMarkedAndRetained(old, state.name, "old");
  if (keeping || !claim || roleOf(move, claim) !== "original") return keeping;
  return untilDeleted(claim);
}

function untilRestored(moveState: MoveState, state: StepInput): Step | undefined {
  const { claim, copy, isMerging } = moveState;
  if (!claim?.spec.volumeName) return untilProvisioned(moveState, state);
  const { name, deletionTimestamp } = claim.metadata;
  const volume = claim.spec.volumeName;
  // Kubernetes binds any free volume that fits, whatever the claim's dataSource.
  if (volume !== provisionedFor(claim))
    return turnBack(state, `the new PVC ${name} was bound to ${volume}, which is not the copy`);
  if (isMerging) return { kind: "merge", volume };
  if (deletionTimestamp) return turnBack(state, `something else deleted the new PVC ${name}`);
  if (!isInUse(copy, claim)) return wait(`the new PVC ${name} to be Bound`);
  // A volume that a pod may be using cannot be merged.
  const isDue = decideMerge(copy).verdict === "split" && !wasHoldBroken(state);
  return (
    untilMarkedAndRetained(copy, state.name, "copy") ??
    (isDue ? { kind: "merge", volume } : undefined)
  );
}

function untilProvisioned(
  { move, claim, owners = [], node, restoreError }: MoveState,
  { migration: { namespace } }: StepInput,
): Step {
  const { name } = move.claim.metadata;
  const reason = `the new disk of ${name}`;
  if (claim?.metadata.annotations?.[SELECTED_NODE]) return waitFor(reason, restoreError);
  if (!node) return failing(reason, "no node with the disk driver is in a zone for it");
  if (!claim)
    return create(
      `created the PVC ${name} in the class ${move.to}`,
      claimsPathExemptFromHold(namespace),
      claimForCopy(move, owners, node),
    );
  // The provisioner takes the annotation off when the node has gone.
  const metadata = { ...guard(claim), annotations: { [SELECTED_NODE]: node } };
  return patch(`chose the node ${node} for ${name}`, claimPath(namespace, name), { metadata });
}

export function whileStarting(state: StepInput): Step {
  if (hasLostClaimUnderHold(state)) {
    const failure = "something else deleted the new PVC";
    return entering("reverting", state, { wentBack: true, failure });
  }
  return (
    untilStarted(state.hold) ??
    forEachMove(state, untilLeftoversAreRemoved) ??
    entering("migrated", state)
  );
}
