// Which claim a volume has, and whether the volume controller would bind the two.
import { parseQuantity } from "../../core/quantity";
import { sizeAskedBy, type Claim } from "./claim";
import type { Volume } from "./volume";

export const isOwnClaim = (volume: Volume, claim?: Claim): boolean =>
  !!claim && claim.metadata.uid === volume.spec.claimRef?.uid;

/** Whether the two name each other. Manifests have neither a UID nor a phase. */
export function belongTogether(volume: Volume, claim: Claim): boolean {
  const isSameClaim =
    !volume.spec.claimRef?.uid || !claim.metadata.uid || isOwnClaim(volume, claim);
  return (
    isSameClaim && claim.spec.volumeName === volume.metadata.name && claim.status.phase !== "Lost"
  );
}

/** Whether the volume controller has finished binding them. */
export const areBound = (volume: Volume, claim?: Claim): boolean =>
  volume.status.phase === "Bound" &&
  claim?.status.phase === "Bound" &&
  isOwnClaim(volume, claim) &&
  belongTogether(volume, claim);

export const isTooSmall = (claim: Claim, { spec }: Volume): boolean =>
  parseQuantity(sizeAskedBy(claim)) > parseQuantity(spec.capacity?.storage ?? "");

export const lacksAccessModes = (claim: Claim, { spec }: Volume): boolean =>
  claim.spec.accessModes.some((mode) => !spec.accessModes.includes(mode));

/** A mismatch that editing the volume would only hide, since it is about how the disk is used. */
export function mismatchInKind(
  { spec: asked }: Claim,
  { spec: given }: Volume,
): string | undefined {
  if (asked.volumeMode !== given.volumeMode)
    return `it has the volume mode ${given.volumeMode}, and the claim asks for ${asked.volumeMode}`;
  if ((asked.volumeAttributesClassName || "") !== (given.volumeAttributesClassName || ""))
    return "its VolumeAttributesClass is not the claim's";
  const shared = asked.accessModes.find(
    (mode) => mode.endsWith("Many") && !given.accessModes.includes(mode),
  );
  return shared && `it lacks the access mode ${shared}`;
}

/** Why the claim would not bind the volume. A reserved volume's class is not compared. */
export function mismatchOf(claim: Claim, volume: Volume): string | undefined {
  if (volume.metadata.deletionTimestamp) return "it is being deleted";
  if (isTooSmall(claim, volume))
    return `it has ${volume.spec.capacity?.storage}, and the claim asks for ${sizeAskedBy(claim)}`;
  if (lacksAccessModes(claim, volume))
    return `it is ${volume.spec.accessModes.join(" and ")}, and the claim asks for ${claim.spec.accessModes.join(" and ")}`;
  return mismatchInKind(claim, volume);
}

export const isBoundElsewhere = (claim: Claim | undefined, { metadata }: Volume): boolean =>
  (claim?.spec.volumeName ?? metadata.name) !== metadata.name;
