// The fields that audit reads. All others are dropped on reading.
import { z } from "zod";

/** YAML that was typed by hand has `"true"` and `"3"` without their quotes. */
const text = z.coerce.string();
const texts = z.record(z.string(), text).optional();
const optional = z.string().optional();
const status = z.object({ phase: optional }).prefault({});

const expressions = z
  .array(z.object({ key: z.string(), operator: z.string(), values: z.array(text).optional() }))
  .optional();
const terms = z.array(z.object({ matchExpressions: expressions, matchFields: expressions }));

export const volume = z.object({
  metadata: z.object({ name: z.string(), labels: texts, annotations: texts }),
  spec: z.object({
    capacity: texts,
    persistentVolumeReclaimPolicy: z.string().default("Retain"),
    claimRef: z
      .object({ namespace: z.string().default("default"), name: z.string(), uid: optional })
      .optional(),
    csi: z
      .object({ driver: z.string(), volumeHandle: z.string(), volumeAttributes: texts })
      .optional(),
    azureDisk: z.object({ diskURI: z.string() }).optional(),
    nodeAffinity: z
      .object({ required: z.object({ nodeSelectorTerms: terms.optional() }).optional() })
      .optional(),
  }),
  status,
});

export const claim = z.object({
  metadata: z.object({ name: z.string(), namespace: z.string().default("default"), uid: optional }),
  spec: z.object({ volumeName: optional }),
  status,
});

export const node = z.object({
  metadata: z.object({
    labels: z.object({ "kubernetes.azure.com/managed": text.optional() }).optional(),
  }),
  spec: z.object({ providerID: optional }).prefault({}),
});

export type Volume = z.output<typeof volume>;
export type Claim = z.output<typeof claim>;
export type Node = z.output<typeof node>;

export interface Objects {
  volumes: Volume[];
  /** Undefined if they could not be read, as opposed to there being none. */
  claims?: Claim[];
  nodes: Node[];
  /** For the user: what could not be read, and how to supply it. */
  gaps: string[];
}
