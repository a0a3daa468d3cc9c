// Saved objects as a new cluster needs them: with all that the workload set, and nothing of the old cluster.
import { decideMerge } from "../../../core";
import { parseQuantity } from "../../../core/quantity";
import { sizeAskedBy, type Claim, type ClaimName } from "../../model/claim";
import { MIGRATION } from "../../model/marks";
import type { Metadata } from "../../model/metadata";
import { volume, type Volume } from "../../model/volume";
import { capacityOf, type Manifest, type NewMetadata } from "./saved";

/** What the old cluster noted about its own bindings, nodes and applies, and the marks of our journals. */
const STALE = [
  /^pv\.kubernetes\.io\/(bind-completed|bound-by-controller)$/,
  /^volume\.(beta\.)?kubernetes\.io\/(selected-node|storage-provisioner|storage-resizer)$/,
  /^kubectl\.kubernetes\.io\/last-applied-configuration$/,
  RegExp(`^(${MIGRATION}.*|pv-zone-fix/(held|rebind))$`),
];

/** Without owners: the garbage collector deletes an object whose owner's UID does not exist. */
export function restoredMetadata(metadata: Metadata): NewMetadata {
  const oldUids = [metadata, ...metadata.ownerReferences].map(({ uid }) => uid).filter(Boolean);
  const kept = (entries: Record<string, string> = {}): Record<string, string> | undefined => {
    const live = Object.entries(entries).filter(
      ([key, value]) => !STALE.some((stale) => stale.test(key)) && !oldUids.includes(value),
    );
    return live.length > 0 ? Object.fromEntries(live) : undefined;
  };
  return {
    name: metadata.name,
    labels: kept(metadata.labels),
    annotations: kept(metadata.annotations),
  };
}

export function restoredVolume(
  saved: Volume,
  { namespace, name }: ClaimName,
  storage: string,
): Manifest<Volume> {
  const merge = decideMerge(saved);
  return {
    metadata: restoredMetadata(saved.metadata),
    spec: {
      ...saved.spec,
      capacity: { storage },
      persistentVolumeReclaimPolicy: "Retain",
      claimRef: { namespace, name },
      ...(merge.verdict === "split" && {
        nodeAffinity: volume.shape.spec.shape.nodeAffinity.parse({
          required: { nodeSelectorTerms: merge.terms },
        }),
      }),
    },
  };
}

/**
 * A claim that names its volume is never given a new disk. Its own spec stays whole, even a
 * `dataSource`, which is then ignored: a spec cannot be edited, and the manifests will ask for this one.
 */
export function claimFor(
  volume: Manifest<Volume>,
  { namespace, name }: ClaimName,
  saved?: Claim,
): Manifest<Claim> {
  const volumeName = volume.metadata.name;
  const hadThisVolume = saved?.spec.volumeName === volumeName;
  // Without a class it would get the cluster's default one.
  const storageClassName = saved?.spec.storageClassName ?? volume.spec.storageClassName ?? "";
  return {
    metadata: { name, namespace, ...(saved && restoredMetadata(saved.metadata)) },
    spec: hadThisVolume
      ? { ...saved.spec, storageClassName }
      : { ...specFor(volume, saved), volumeName },
  };
}

/** It asks for no more than the disk has, or the disk would be grown, which cannot be undone. */
function specFor(volume: Manifest<Volume>, saved?: Claim): Claim["spec"] {
  const { spec } = volume;
  const asked = saved && sizeAskedBy(saved);
  const fits = asked && parseQuantity(asked) <= parseQuantity(capacityOf(volume));
  return {
    accessModes: spec.accessModes,
    volumeMode: spec.volumeMode,
    storageClassName: spec.storageClassName ?? "",
    volumeAttributesClassName: spec.volumeAttributesClassName,
    resources: { requests: { storage: fits ? asked : capacityOf(volume) } },
  };
}
