import { decideMerge } from "../../../core";
import { inProse, kubectl } from "../../advice/command";
import { areBound } from "../../model/binding";
import { isUnderRepair, REPAIR_MARK } from "../../model/marks";
import { sizeToPreserve } from "../../model/resize";
import { diskIdOf, isRetained, type Volume } from "../../model/volume";
import { ownPolicyOf, REBIND } from "./changes";
import { PROTECTION, RECLAIMERS } from "./finalizers";
import type { Journal } from "./journal";
import { withoutVolume } from "./missing-volume";
import { claimRefusal, detachAdvice, refusalOf } from "./refusals";
import { isReplacement, type StepInput } from "./state";
import {
  annotatingClaim,
  deleting,
  removingFinalizer,
  removingJournal,
  restoringPolicy,
  retaining,
  saving,
  type RepairStep,
} from "./step";

export function nextStep(state: StepInput): RepairStep {
  const { volume, journal } = state;
  if (!journal) return withoutJournal(state);
  if (!volume) return withoutVolume(journal, state);
  if (isReplacement(volume, journal)) return afterCreation(volume, journal, state);
  return volume.metadata.deletionTimestamp && isUnderRepair(volume)
    ? whileDeleting(volume, journal, state)
    : beforeDeletion(volume, journal, state);
}

function withoutJournal(state: StepInput): RepairStep {
  const { volume, claim } = state;
  if (!volume)
    return {
      kind: "refused",
      reason: "there is no such volume. For a claim, give pvc/NAME and -n",
    };
  const step = unstarted(volume, state);
  if (step.kind === "write" || !isUnderRepair(volume)) return step;
  const refusal = claimRefusal(volume, claim);
  if (!refusal)
    return volume.metadata.deletionTimestamp ? saving(volume, state) : restoringPolicy(volume);
  if (!isRetained(volume)) return step;
  return {
    kind: "stuck",
    reason:
      `${refusal}. The volume stays on Retain, so Kubernetes will not delete its disk. ` +
      `Before the repair it was on ${ownPolicyOf(volume)}. To accept that: ` +
      inProse(kubectl("annotate", "pv", volume.metadata.name, `${REPAIR_MARK}-`), state.connection),
  };
}

function unstarted(volume: Volume, state: StepInput): RepairStep {
  const { verdict, reason } = decideMerge(volume);
  if (verdict !== "split") return { kind: "unchanged", reason };
  const refusal = refusalOf(volume, state);
  return refusal ? { kind: "refused", reason: refusal } : saving(volume, state);
}

const isSaved = (volume: Volume, journal: Journal): boolean =>
  volume.metadata.resourceVersion === journal.volume.metadata.resourceVersion;

/** Until the deletion, anything that speaks against the repair undoes it. */
function beforeDeletion(volume: Volume, journal: Journal, state: StepInput): RepairStep {
  if (unstarted(volume, state).kind !== "write") return finish(volume, journal, state);
  if (!isUnderRepair(volume) || !isRetained(volume) || sizeToPreserve(volume, state.claim))
    return retaining(volume, state.claim);
  const reclaimer = volume.metadata.finalizers?.find((name) => RECLAIMERS.includes(name));
  if (reclaimer) {
    return {
      kind: "wait",
      reason: `the disk driver to remove ${reclaimer}. Check that the driver runs`,
      undo: [restoringPolicy(volume), removingJournal(journal, state)],
    };
  }
  return isSaved(volume, journal) ? deleting(volume) : saving(volume, state);
}

function whileDeleting(volume: Volume, journal: Journal, state: StepInput): RepairStep {
  const { attachment, connection } = state;
  if (!isRetained(volume)) return retaining(volume, state.claim);
  if (!isSaved(volume, journal)) return saving(volume, state);
  // Detaching needs the volume, so it has to stay until then.
  if (attachment) {
    const reason = `it to be detached from ${attachment.node}. ${detachAdvice(volume, attachment, connection)}`;
    return { kind: "wait", reason };
  }
  const other = volume.metadata.finalizers?.find((finalizer) => finalizer !== PROTECTION);
  return other
    ? { kind: "wait", reason: `the owner of ${other} to remove it` }
    : removingFinalizer(volume);
}

function afterCreation(volume: Volume, journal: Journal, state: StepInput): RepairStep {
  if (diskIdOf(volume) !== diskIdOf(journal.volume)) {
    return {
      kind: "stuck",
      reason: "a volume of the same name for another disk has taken its place",
    };
  }
  if (claimRefusal(journal.volume, state.claim) || areBound(volume, state.claim))
    return finish(volume, journal, state);
  const uid = journal.volume.spec.claimRef?.uid;
  if (volume.spec.claimRef && volume.spec.claimRef.uid !== uid) {
    return {
      kind: "stuck",
      reason: `something else, perhaps GitOps, made it anew without its claim's UID. Set spec.claimRef.uid to ${uid} and run repair again`,
    };
  }
  return bindingAgain(volume, state);
}

function bindingAgain(volume: Volume, { claim, mayPatchClaim }: StepInput): RepairStep {
  // Its phase shows that the controller knows the new volume, and so would find it for the claim.
  const isKnown = volume.status.phase === "Bound" || volume.status.phase === "Available";
  return claim &&
    mayPatchClaim &&
    isKnown &&
    claim.metadata.annotations?.[REBIND] !== volume.metadata.uid
    ? annotatingClaim(claim, volume.metadata.uid)
    : { kind: "wait", reason: "its claim to be Bound again" };
}

/** Restoring Delete on a volume whose claim has gone would delete the disk. */
function finish(volume: Volume, journal: Journal, state: StepInput): RepairStep {
  const { claim, mayPatchClaim } = state;
  if (mayPatchClaim && claim?.metadata.annotations?.[REBIND]) return annotatingClaim(claim, null);
  return isUnderRepair(volume) && !claimRefusal(volume, claim)
    ? restoringPolicy(volume)
    : removingJournal(journal, state);
}
