// Nodes, and the objects from which Karpenter makes them.
import { z } from "zod";
import { briefMetadata, conditions, listOf, optional, texts } from "./metadata";
import { expression, taint } from "./node-selector";

export const node = z.object({
  metadata: briefMetadata,
  spec: z
    .object({ providerID: optional, unschedulable: z.boolean().optional(), taints: listOf(taint) })
    .prefault({}),
  status: z.object({ allocatable: texts.optional(), conditions }).prefault({}),
});

export const pool = z.object({
  metadata: briefMetadata,
  spec: z.object({
    replicas: z.number().optional(),
    limits: texts.default({}),
    template: z.object({
      metadata: z.object({ labels: texts.default({}) }).prefault({}),
      spec: z.object({
        nodeClassRef: z.object({ kind: optional, name: optional }).optional(),
        requirements: listOf(expression.extend({ minValues: z.number().optional() })),
        taints: listOf(taint),
      }),
    }),
  }),
  status: z.object({ resources: texts.default({}), conditions }).prefault({}),
});

export const nodeClaim = z.object({
  metadata: briefMetadata,
  status: z.object({ conditions }).prefault({}),
});

export const csiNode = z.object({
  metadata: briefMetadata,
  spec: z.object({
    drivers: z
      .array(
        z.object({ name: z.string(), allocatable: z.object({ count: z.number() }).optional() }),
      )
      .nullish(),
  }),
});

export type Node = z.output<typeof node>;
export type Pool = z.output<typeof pool>;
export type NodeClaim = z.output<typeof nodeClaim>;
export type CsiNode = z.output<typeof csiNode>;
