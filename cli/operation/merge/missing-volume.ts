import { isOwnClaim } from "../../model/binding";
import { isUnderRepair } from "../../model/marks";
import { diskIdOf, isRetained } from "../../model/volume";
import { ownPolicyOf } from "./changes";
import type { Journal } from "./journal";
import type { StepInput } from "./state";
import { creating, notingReplacement, removingJournal, type RepairStep } from "./step";

/**
 * The step for a journal whose volume does not exist. Either a repair removed it, or somebody else
 * did, and then the disk may be gone too.
 */
export function withoutVolume(journal: Journal, state: StepInput): RepairStep {
  const { volume, mayBeReplaced } = journal;
  // A repair deletes only a volume that it has saved in this state.
  const wasReady = isUnderRepair(volume) && isRetained(volume);
  // Kubernetes deletes no disk while its claim exists.
  const hasClaim = isOwnClaim(volume, state.claim);
  if (wasReady && hasClaim)
    return mayBeReplaced ? creating(volume) : notingReplacement(volume, state);
  if (wasReady && volume.metadata.deletionTimestamp && !mayBeReplaced) return creating(volume);
  return abandon(journal, state, { hasClaim, wasReady });
}

function abandon(
  journal: Journal,
  state: StepInput,
  seen: { hasClaim: boolean; wasReady: boolean },
): RepairStep {
  const { volume } = journal;
  const what = seen.hasClaim
    ? "something else deleted the volume"
    : "the volume and its claim have both gone";
  const reason =
    `${what} since a repair was interrupted, so nothing was created. ` +
    `Look in Azure for whether the disk ${diskIdOf(volume)} still exists`;
  const isOnlyCopy = seen.hasClaim || (seen.wasReady && ownPolicyOf(volume) === "Retain");
  if (isOnlyCopy) return { kind: "stuck", reason };
  return { ...removingJournal(journal, state), last: { kind: "refused", reason } };
}
