import { decideMerge } from "../../../core";
import { diskOf, type Volume } from "../../model/objects";
import { HELD, isHeld, isRetained, ownPolicyOf, REBIND } from "./changes";
import { PROTECTION, RECLAIMERS } from "./finalizers";
import type { Journal } from "./journal";
import { withoutVolume } from "./missing-volume";
import { claimRefusal, isBound, refusalOf, detachAdvice } from "./refusals";
import { sizeToPreserve } from "../../model/resize";
import { isReplacement, type StepInput } from "./state";
import { write, type Step } from "./step";

export function nextStep(state: StepInput): Step {
  const { volume, journal } = state;
  if (!journal) return withoutJournal(state);
  if (!volume) return withoutVolume(journal, state.claim);
  if (isReplacement(volume, journal)) return afterCreation(volume, journal, state);
  return volume.metadata.deletionTimestamp && isHeld(volume)
    ? whileDeleting(volume, journal, state)
    : beforeDeletion(volume, journal, state);
}

function withoutJournal(state: StepInput): Step {
  const { volume, claim } = state;
  if (!volume)
    return {
      kind: "refused",
      reason: "there is no such volume. For a claim, give pvc/NAME and -n",
    };
  const step = unstarted(volume, state);
  if (step.kind === "write" || !isHeld(volume)) return step;
  const refusal = claimRefusal(volume, claim);
  if (!refusal) return write(volume.metadata.deletionTimestamp ? "save" : "release", volume);
  if (!isRetained(volume)) return step;
  return {
    kind: "stuck",
    reason:
      `${refusal}. The volume stays on Retain, so Kubernetes will not delete its disk. ` +
      `Before the repair it was on ${ownPolicyOf(volume)}. To accept that: ` +
      `kubectl${state.flags} annotate pv ${volume.metadata.name} ${HELD}-`,
  };
}

function unstarted(volume: Volume, state: StepInput): Step {
  const { verdict, reason } = decideMerge(volume);
  if (verdict !== "split") return { kind: "unchanged", reason };
  const refusal = refusalOf(volume, state);
  return refusal ? { kind: "refused", reason: refusal } : write("save", volume);
}

const isSaved = (volume: Volume, journal: Journal): boolean =>
  volume.metadata.resourceVersion === journal.volume.metadata.resourceVersion;

/** Until the deletion, anything that speaks against the repair undoes it. */
function beforeDeletion(volume: Volume, journal: Journal, state: StepInput): Step {
  if (unstarted(volume, state).kind !== "write") return finish(volume, state);
  if (!isHeld(volume) || !isRetained(volume) || sizeToPreserve(volume, state.claim))
    return write("hold", volume);
  const reclaimer = volume.metadata.finalizers?.find((name) => RECLAIMERS.includes(name));
  if (reclaimer) {
    return {
      kind: "wait",
      reason: `the disk driver to remove ${reclaimer}. Check that the driver runs`,
      undo: [write("release", volume), write("forget", volume)],
    };
  }
  return write(isSaved(volume, journal) ? "delete" : "save", volume);
}

function whileDeleting(volume: Volume, journal: Journal, { attachment, flags }: StepInput): Step {
  if (!isRetained(volume)) return write("hold", volume);
  if (!isSaved(volume, journal)) return write("save", volume);
  // Detaching needs the volume, so it has to stay until then.
  if (attachment) {
    const reason = `it to be detached from ${attachment.node}. ${detachAdvice(volume, attachment, flags)}`;
    return { kind: "wait", reason };
  }
  const other = volume.metadata.finalizers?.find((finalizer) => finalizer !== PROTECTION);
  return other
    ? { kind: "wait", reason: `the owner of ${other} to remove it` }
    : write("unprotect", volume);
}

function afterCreation(volume: Volume, journal: Journal, state: StepInput): Step {
  if (diskOf(volume) !== diskOf(journal.volume)) {
    return {
      kind: "stuck",
      reason: "a volume of the same name for another disk has taken its place",
    };
  }
  if (claimRefusal(journal.volume, state.claim) || isBound(volume, state.claim))
    return finish(volume, state);
  const uid = journal.volume.spec.claimRef?.uid;
  if (volume.spec.claimRef && volume.spec.claimRef.uid !== uid) {
    return {
      kind: "stuck",
      reason: `something else, perhaps GitOps, made it anew without its claim's UID. Set spec.claimRef.uid to ${uid} and run repair again`,
    };
  }
  return untilBound(volume, state);
}

function untilBound(volume: Volume, { claim, mayPatchClaim }: StepInput): Step {
  // Its phase shows that the controller knows the new volume, and so would find it for the claim.
  const isKnown = volume.status.phase === "Bound" || volume.status.phase === "Available";
  return mayPatchClaim && isKnown && claim?.metadata.annotations?.[REBIND] !== volume.metadata.uid
    ? write("rebind", volume)
    : { kind: "wait", reason: "its claim to be Bound again" };
}

/** Restoring Delete on a volume whose claim has gone would delete the disk. */
function finish(volume: Volume, { claim, mayPatchClaim }: StepInput): Step {
  if (mayPatchClaim && claim?.metadata.annotations?.[REBIND]) return write("tidy", volume);
  return write(isHeld(volume) && !claimRefusal(volume, claim) ? "release" : "forget", volume);
}
