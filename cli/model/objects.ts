// The fields that the commands read. Every other field is kept as it came.
import { z } from "zod";

export const VOLUMES = "/api/v1/persistentvolumes";

export const inNamespace = (namespace: string, resource: string, group = "/api/v1"): string =>
  `${group}/namespaces/${encodeURIComponent(namespace)}/${resource}`;
export const named = (collection: string, name: string): string =>
  `${collection}/${encodeURIComponent(name)}`;

export const claimsPath = (namespace: string): string =>
  inNamespace(namespace, "persistentvolumeclaims");
export const claimPath = (namespace: string, name: string): string =>
  named(claimsPath(namespace), name);

export const strings = z.record(z.string(), z.string());

export const metadata = z.looseObject({
  name: z.string(),
  namespace: z.string().optional(),
  uid: z.string(),
  resourceVersion: z.string(),
  deletionTimestamp: z.string().optional(),
  finalizers: z.array(z.string()).optional(),
  labels: strings.optional(),
  annotations: strings.optional(),
  ownerReferences: z
    .array(
      z.looseObject({
        apiVersion: z.string(),
        kind: z.string(),
        name: z.string(),
        uid: z.string(),
        controller: z.boolean().optional(),
      }),
    )
    .optional(),
});

export interface Owned {
  metadata: Pick<z.output<typeof metadata>, "name" | "ownerReferences">;
}

export const volume = z.looseObject({
  metadata,
  spec: z.looseObject({
    persistentVolumeReclaimPolicy: z.string(),
    capacity: strings.optional(),
    accessModes: z.array(z.string()).optional(),
    volumeMode: z.string().optional(),
    storageClassName: z.string().optional(),
    claimRef: z
      .looseObject({
        namespace: z.string().default(""),
        name: z.string().default(""),
        uid: z.string().optional(),
      })
      .optional(),
    csi: z
      .looseObject({
        driver: z.string().optional(),
        volumeHandle: z.string(),
        fsType: z.string().optional(),
        volumeAttributes: strings.optional(),
      })
      .optional(),
    azureDisk: z.looseObject({ diskURI: z.string(), fsType: z.string().optional() }).optional(),
  }),
  status: z.looseObject({ phase: z.string().optional() }).default({}),
});
export type Volume = z.output<typeof volume>;

const manager = z.looseObject({ manager: z.string().optional(), operation: z.string().optional() });

export const claim = z.object({
  metadata: metadata.extend({ managedFields: z.array(manager).optional() }),
  spec: z.looseObject({
    volumeName: z.string().optional(),
    storageClassName: z.string().optional(),
    volumeAttributesClassName: z.string().optional(),
    dataSource: z.looseObject({ name: z.string() }).optional(),
    resources: z.looseObject({ requests: strings.optional() }).default({}),
  }),
  status: z
    .object({
      phase: z.string().optional(),
      capacity: strings.optional(),
      conditions: z.array(z.object({ type: z.string(), status: z.string() })).optional(),
      allocatedResourceStatuses: strings.optional(),
      modifyVolumeStatus: z.unknown().optional(),
    })
    .default({}),
});
export type Claim = z.output<typeof claim>;

export const diskOf = ({ spec }: Volume): string | undefined =>
  spec.csi?.volumeHandle ?? spec.azureDisk?.diskURI;

export const claimOf = ({ spec: { claimRef } }: Volume): string | undefined =>
  claimRef && `${claimRef.namespace}/${claimRef.name}`;
