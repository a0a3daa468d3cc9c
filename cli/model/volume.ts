// A PersistentVolume. Its spec is kept whole, since repair and adopt write it again.
import { z } from "zod";
import { AZURE_DISK_DRIVER } from "../../core";
import { getOrCreate } from "./get-or-create";
import { listOf, metadata, optional, qualifiedName, text, texts } from "./metadata";
import type { Expression, Rule } from "./node-selector";

const expressions = z
  .array(z.looseObject({ key: z.string(), operator: z.string(), values: z.array(text).optional() }))
  .optional();
const term = z.looseObject({ matchExpressions: expressions, matchFields: expressions });

/** What a volume and its claim both have. */
export const storageFields = {
  storageClassName: optional,
  accessModes: listOf(text),
  volumeMode: z.string().default("Filesystem"),
  volumeAttributesClassName: optional,
};

export const volume = z.object({
  metadata,
  spec: z.looseObject({
    ...storageFields,
    capacity: texts.optional(),
    persistentVolumeReclaimPolicy: z.string().default("Retain"),
    claimRef: z
      .looseObject({
        namespace: z.string().default("default"),
        name: z.string().default(""),
        uid: optional,
      })
      .optional(),
    csi: z
      .looseObject({
        driver: z.string(),
        volumeHandle: z.string().default(""),
        fsType: optional,
        volumeAttributes: texts.optional(),
      })
      .optional(),
    azureDisk: z.looseObject({ diskURI: z.string().default(""), fsType: optional }).optional(),
    nodeAffinity: z
      .object({ required: z.object({ nodeSelectorTerms: z.array(term).optional() }).optional() })
      .optional(),
  }),
  status: z.object({ phase: optional }).prefault({}),
});
export type Volume = z.output<typeof volume>;

/** The provisioner that has made the volume, and may delete its disk. Scripts set it too. */
export const PROVISIONED_BY = "pv.kubernetes.io/provisioned-by";

/** Undefined for any other kind of volume. */
export const diskIdOf = ({ spec: { csi, azureDisk } }: Pick<Volume, "spec">): string | undefined =>
  csi?.driver === AZURE_DISK_DRIVER ? csi.volumeHandle : azureDisk?.diskURI;

export const isAzureDisk = (one: Volume): boolean => diskIdOf(one) !== undefined;

/** The claim that it names, as NAMESPACE/NAME. */
export const claimKeyOf = ({ spec: { claimRef } }: Volume): string | undefined =>
  claimRef && qualifiedName(claimRef);

export const isRetained = ({ spec }: Volume): boolean =>
  spec.persistentVolumeReclaimPolicy === "Retain";

/** Its claim was deleted. Failed is what Released becomes when the disk cannot be deleted. */
export const isReleased = ({ status }: Volume): boolean =>
  status.phase === "Released" || status.phase === "Failed";

/** It waits for any claim of that name. With a UID, it is for one claim that may be long gone. */
export const isReserved = ({ spec: { claimRef } }: Volume): boolean => !!claimRef && !claimRef.uid;

const affinities = new WeakMap<object, Rule>();

/** The nodes that it allows. Empty if it allows any. */
export const affinityOf = ({ spec }: Pick<Volume, "spec">): Rule =>
  getOrCreate(affinities, spec, () =>
    (spec.nodeAffinity?.required?.nodeSelectorTerms ?? []).map((each) => ({
      matchExpressions: withValues(each.matchExpressions),
      matchFields: withValues(each.matchFields),
    })),
  );

const withValues = (all: z.output<typeof expressions> = []): Expression[] =>
  all.map(({ key, operator, values = [] }) => ({ key, operator, values }));
