// What `kubectl get ns,pv,pvc` saved. A spec's other fields are kept as they came.
import { z } from "zod";
import { areTerms, termsOf } from "../../../core";
import { parseQuantity } from "../../../core/quantity";
import { isName, isNamespace } from "../../model/names";

/** YAML that was typed by hand has `"true"` and `"3"` without their quotes. */
const text = z.union([z.string(), z.number(), z.boolean()]).transform(String);
const texts = z.record(z.string(), text).optional();
const optional = z.string().optional();
const name = z.string().refine(isName);
const namespace = z.string().refine(isNamespace).default("default");
const amount = z.looseObject({ storage: text.refine((size) => parseQuantity(size) > 0) });
const accessModes = z.array(z.string()).min(1);
const status = z.object({ phase: optional }).optional();

const metadata = z.object({
  name,
  uid: optional,
  creationTimestamp: optional,
  labels: texts,
  annotations: texts,
  ownerReferences: z
    .array(
      z.object({
        kind: optional,
        name: optional,
        uid: optional,
        controller: z.boolean().optional(),
      }),
    )
    .optional(),
});

export const savedNamespace = z.object({
  metadata: metadata.extend({ name: z.string().refine(isNamespace) }),
});

export const savedVolume = z.object({
  metadata,
  spec: z
    .looseObject({
      capacity: amount,
      accessModes,
      volumeMode: optional,
      storageClassName: optional,
      volumeAttributesClassName: optional,
      claimRef: z.object({ namespace, name, uid: optional }).optional(),
      csi: z
        .looseObject({ driver: z.string(), volumeHandle: z.string(), volumeAttributes: texts })
        .optional(),
      azureDisk: z.looseObject({ diskURI: z.string() }).optional(),
    })
    .refine((spec) => areTerms(termsOf({ spec }) ?? []), { path: ["nodeAffinity"] }),
  status,
});

export const savedClaim = z.object({
  metadata: metadata.extend({ namespace }),
  spec: z.looseObject({
    accessModes,
    volumeMode: optional,
    storageClassName: optional,
    volumeName: optional,
    resources: z.looseObject({ requests: amount }),
  }),
});

export type Metadata = z.output<typeof metadata>;
export type Volume = z.output<typeof savedVolume>;
export type Claim = z.output<typeof savedClaim>;
