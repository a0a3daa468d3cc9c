// The claims that a migration creates, and how it recognises them.
import type { Claim } from "../../model/claim";
import type { Owner } from "../../model/metadata";
import { diskIdOf, type Volume } from "../../model/volume";
import { FIELD_MANAGER } from "../../operation/hold/policy";
import { guard, patch, remove, wait, type Wait, type Write } from "../../operation/step";
import { claimPath } from "../../read/paths";
import type { Move } from "./journal";

/** With it the provisioner makes the disk at once, though the class waits for a pod. */
export const SELECTED_NODE = "volume.kubernetes.io/selected-node";
export const SNAPSHOT_GROUP = "snapshot.storage.k8s.io";

/** What Kubernetes notes as it binds, provisions and resizes a claim. */
const OF_BINDING = /^(pv|volume|volume\.beta)\.kubernetes\.io\//;
/** The oldest way to name a class. It would overrule `storageClassName`. */
export const CLASS_ANNOTATION = "volume.beta.kubernetes.io/storage-class";

function metadataOf(
  { claim }: Move,
  ownerReferences: Owner[],
  added: Record<string, string | undefined>,
): object {
  const { name, labels, annotations = {} } = claim.metadata;
  const own = Object.entries(annotations).filter(([key]) => !OF_BINDING.test(key));
  return { name, labels, ownerReferences, annotations: { ...Object.fromEntries(own), ...added } };
}

/** Only for dry runs. A claim that is stored takes its owners from the cluster. */
export const savedOwners = ({ claim }: Move): Owner[] => claim.metadata.ownerReferences ?? [];

export function claimForCopy(move: Move, owners: Owner[], node?: string): object {
  const { accessModes, volumeMode } = move.claim.spec;
  return {
    metadata: metadataOf(move, owners, { [SELECTED_NODE]: node }),
    spec: {
      accessModes,
      volumeMode,
      storageClassName: move.to,
      resources: { requests: { storage: move.size } },
      dataSource: {
        apiGroup: SNAPSHOT_GROUP,
        kind: "VolumeSnapshot",
        name: move.snapshot ?? "to-come",
      },
    },
  };
}

export const claimForOldDisk = (move: Move, owners: Owner[]): object => ({
  metadata: metadataOf(move, owners, {
    [CLASS_ANNOTATION]: move.claim.metadata.annotations?.[CLASS_ANNOTATION],
  }),
  spec: { ...move.claim.spec, volumeName: move.volume },
});

/** Which claim now has the name: the original, the copy's, a rollback's, or one that we did not make. */
export function roleOf(
  move: Move,
  claim?: Claim,
): "none" | "original" | "copy" | "returned" | "foreign" {
  if (!claim) return "none";
  const { volumeName, dataSource } = claim.spec;
  if (claim.metadata.uid === move.claim.metadata.uid) return "original";
  if (volumeName === move.volume) return "returned";
  const isCopy =
    (!!dataSource && dataSource.name === move.snapshot) ||
    (!!volumeName && volumeName === move.copy);
  return isCopy ? "copy" : "foreign";
}

/** The provisioner's name for the volume that it makes for a claim. */
export const provisionedFor = ({ metadata }: { metadata: { uid: string } }): string =>
  `pvc-${metadata.uid}`;

export const hasOldDisk = (move: Move, volume?: Volume): volume is Volume =>
  !!volume && !volume.metadata.deletionTimestamp && diskIdOf(volume) === move.disk;

export function untilDeleted(claim: Claim): Write | Wait {
  const { name, namespace = "", deletionTimestamp, finalizers = [] } = claim.metadata;
  return deletionTimestamp
    ? wait(`the PVC ${name} to go`, `it has the finalizers ${finalizers.join(", ")}`)
    : remove(`deleted the PVC ${name}, whose volume is kept`, claimPath(namespace, name), claim);
}

/**
 * Whoever creates a claim owns all its fields, so the next server-side apply of another label or
 * size, as by Helm 4, would conflict. The API server takes the former owners only in a later write.
 */
export function untilManagedAsBefore(move: Move, claim?: Claim): Write | undefined {
  const { managedFields = [] } = move.claim.metadata;
  const isOurs = claim?.metadata.managedFields?.some(({ manager }) => manager === FIELD_MANAGER);
  if (!claim || !isOurs || !managedFields.some(({ operation }) => operation === "Apply"))
    return undefined;
  const { name, namespace = "" } = claim.metadata;
  const former = managedFields.filter(({ manager }) => manager !== FIELD_MANAGER);
  return patch(`restored the field managers of the PVC ${name}`, claimPath(namespace, name), {
    metadata: { ...guard(claim), managedFields: former },
  });
}
