import type { Volume } from "../model/objects";

/** Its claim was deleted. Failed is what Released becomes when the disk cannot be deleted. */
export const isReleased = ({ status }: Volume): boolean =>
  status.phase === "Released" || status.phase === "Failed";

/** What to do with a split volume that has no claim to keep. */
export function remedyWithoutClaim(volume: Volume, flags: string): string {
  const { name } = volume.metadata;
  const policy = volume.spec.persistentVolumeReclaimPolicy;
  if (policy === "Retain") {
    return (
      "Repair it once a claim is bound to it, or merge it now: " +
      `kubectl${flags} get pv ${name} -o yaml | pv-zone-fix fix - > ${name}.yaml && ` +
      `kubectl${flags} replace --force -f ${name}.yaml`
    );
  }
  return isReleased(volume)
    ? `Its reclaim policy is ${policy}, so it is due to go, and needs no repair`
    : "Repair it once a claim is bound to it";
}
