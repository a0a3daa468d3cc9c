// Whether the volume controller would bind a volume to the claim that it names.
import { parseQuantity } from "../../core/quantity";
import type { Claim, Volume } from "./kinds";

/** It waits for any claim of that name. With a UID, it is for one claim that may be long gone. */
export const isReserved = ({ spec: { claimRef } }: Volume): boolean => !!claimRef && !claimRef.uid;

export const isRetained = ({ spec }: Volume): boolean =>
  spec.persistentVolumeReclaimPolicy === "Retain";

export const sizeAskedBy = ({ spec }: Claim): string | undefined =>
  spec.resources?.requests?.storage;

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
