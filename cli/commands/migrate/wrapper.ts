// The snapshotter takes only CSI volumes. So an in-tree volume's disk gets a second volume and
// claim for as long as its snapshot takes. No pod mounts them.
import { AZURE_DISK_DRIVER } from "../../../core";
import { MIGRATION, MIGRATION_PREFIX } from "../../model/marks";
import { digest } from "../../operation/journal";
import { create, remove, wait, type Wait, type Write } from "../../operation/step";
import { claimPath, claimsPath, named, VOLUMES } from "../../read/paths";
import type { Move } from "./journal";
import type { MoveState, State } from "./state";

export const wrapperName = ({ claim }: Move): string =>
  `${MIGRATION_PREFIX}-${digest(claim.metadata.uid)}`;

export function untilWrapped({ move, wrapper }: MoveState, state: State): Write | Wait | undefined {
  if (!wrapper) return undefined;
  const [name, { namespace }] = [wrapperName(move), state.migration];
  const metadata = { name, labels: { [MIGRATION]: state.name } };
  const { accessModes, volumeMode } = move.claim.spec;
  const [shared, size] = [
    { accessModes, volumeMode, storageClassName: "" },
    { storage: move.size },
  ];
  if (!wrapper.volume) {
    const csi = { driver: AZURE_DISK_DRIVER, volumeHandle: move.disk };
    const spec = {
      ...shared,
      csi,
      capacity: size,
      claimRef: { namespace, name },
      persistentVolumeReclaimPolicy: "Retain",
    };
    return create("created a CSI volume for the in-tree disk", VOLUMES, { metadata, spec });
  }
  if (wrapper.claim?.status.phase === "Bound") return undefined;
  if (wrapper.claim || wrapper.volume.status.phase !== "Available")
    return wait(`the PVC ${name} to be Bound`);
  const spec = { ...shared, volumeName: name, resources: { requests: size } };
  return create("created a PVC for that volume", claimsPath(namespace), { metadata, spec });
}

export function untilUnwrapped(
  { move, wrapper = {} }: MoveState,
  { migration }: State,
): Write | undefined {
  const [name, { claim, volume }] = [wrapperName(move), wrapper];
  if (claim && !claim.metadata.deletionTimestamp)
    return remove("deleted the temporary PVC", claimPath(migration.namespace, name), claim);
  if (volume && !volume.metadata.deletionTimestamp)
    return remove("deleted the temporary volume, which is on Retain", named(VOLUMES, name), volume);
  return undefined;
}
