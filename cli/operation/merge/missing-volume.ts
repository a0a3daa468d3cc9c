import { diskOf, type Claim } from "../../model/objects";
import { isHeld, isRetained, ownPolicyOf } from "./changes";
import type { Journal } from "./journal";
import { isOwnClaim } from "./refusals";
import { write, type Step } from "./step";

/**
 * The step for a journal whose volume does not exist. Either a repair removed it, or somebody else
 * did, and then the disk may be gone too.
 */
export function withoutVolume(journal: Journal, claim?: Claim): Step {
  const { volume, mayBeReplaced } = journal;
  // A repair deletes only a volume that it has saved in this state.
  const wasReady = isHeld(volume) && isRetained(volume);
  // Kubernetes deletes no disk while its claim exists.
  const hasClaim = isOwnClaim(volume, claim);
  if (wasReady && hasClaim) return write(mayBeReplaced ? "create" : "announce", volume);
  if (wasReady && volume.metadata.deletionTimestamp && !mayBeReplaced)
    return write("create", volume);
  return abandon(journal, { hasClaim, wasReady });
}

function abandon({ volume }: Journal, seen: { hasClaim: boolean; wasReady: boolean }): Step {
  const what = seen.hasClaim
    ? "something else deleted the volume"
    : "the volume and its claim have both gone";
  const reason =
    `${what} since a repair was interrupted, so nothing was created. ` +
    `Look in Azure for whether the disk ${diskOf(volume)} still exists`;
  const isOnlyCopy = seen.hasClaim || (seen.wasReady && ownPolicyOf(volume) === "Retain");
  if (isOnlyCopy) return { kind: "stuck", reason };
  return { ...write("forget", volume), last: { kind: "refused", reason } };
}
