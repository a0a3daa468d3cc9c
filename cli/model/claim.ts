// A PersistentVolumeClaim. Its spec is kept whole, since migrate and adopt write it again.
import { z } from "zod";
import { AZURE_DISK_DRIVER } from "../../core";
import {
  conditions,
  inNamespaceWithOwners,
  metadata,
  optional,
  texts,
  type Owner,
} from "./metadata";
import { storageFields } from "./volume";

const manager = z.looseObject({ manager: optional, operation: optional });

export const claim = z.object({
  metadata: metadata.extend({
    ...inNamespaceWithOwners,
    managedFields: z.array(manager).optional(),
  }),
  spec: z.looseObject({
    ...storageFields,
    volumeName: optional,
    dataSource: z.looseObject({ name: optional }).optional(),
    resources: z.looseObject({ requests: texts.optional() }).default({}),
  }),
  status: z
    .object({
      phase: optional,
      capacity: texts.optional(),
      conditions,
      allocatedResourceStatuses: texts.optional(),
      modifyVolumeStatus: z.unknown().optional(),
    })
    .prefault({}),
});
export type Claim = z.output<typeof claim>;

/** For a whole cluster's claims. `managedFields` is most of each, and only `migrate` needs it. */
export const briefClaim = claim.extend({
  metadata: claim.shape.metadata.omit({ managedFields: true }),
});

export interface ClaimName {
  namespace: string;
  name: string;
}

/** The provisioner that makes the claim's volume. */
export const STORAGE_PROVISIONER = "volume.kubernetes.io/storage-provisioner";

/** True also where the provisioner is not known. */
export const mayProvisionDisks = (provisioner?: string): boolean =>
  [undefined, AZURE_DISK_DRIVER, "kubernetes.io/azure-disk"].includes(provisioner);

export const sizeAskedBy = ({ spec }: Claim): string | undefined =>
  spec.resources.requests?.storage;

/** Such a claim, as that of an ephemeral volume, is deleted with its pod. */
export const podOwning = ({ metadata }: Claim): Owner | undefined =>
  metadata.ownerReferences.find(({ kind }) => kind === "Pod");
