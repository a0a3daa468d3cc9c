import { z } from "zod";
import { shapeOf, type Fields } from "../setting";
import { zones } from "./azure-values";
import { contradictionsIn } from "./contradictions";
import { labelKey, labelValue, objectName, poolLabelKey } from "./kubernetes-values";
import { nodeClassOverrides, nodePoolOverrides } from "./overrides";
import { cpu, cpuCount, duration, hoursAndMinutes, memory } from "./quantities";
import { familiesNamedBy, requirements } from "./requirements";
import { distinct, integer, isUniqueBy, listOf, matching, object, oneOf, scalar } from "./basic";

const budget = object({
  nodes: scalar(matching(/^((100|\d{1,2})%|\d+)$/, "a count or a percentage such as 10%")),
  schedule: matching(
    /^(@(annually|yearly|monthly|weekly|daily|midnight|hourly)|\S+( \S+){4})$/,
    "a cron schedule, in UTC",
    (schedule) => schedule.replace(/\s+/g, " ").replace(/^@\w+/, (name) => name.toLowerCase()),
  ).optional(),
  duration: hoursAndMinutes.optional(),
  reasons: listOf(oneOf(["Underutilized", "Empty", "Drifted"]))
    .transform(distinct)
    .optional(),
}).refine(
  ({ schedule, duration }) => !schedule === !duration,
  "given both a schedule and a duration, or neither",
);

const taint = object({
  key: labelKey,
  // The CRD takes no empty value.
  value: labelValue.transform((value) => value || undefined).optional(),
  effect: oneOf(["NoSchedule", "PreferNoSchedule", "NoExecute"]).default("NoSchedule"),
});

const atLeastOne = <Out, In>(item: z.ZodType<Out, In>): z.ZodType<Out[], In[]> =>
  listOf(item, { least: 1 });

const skuFamily = matching(/^[A-Z]{1,2}$/, "a VM family such as D or E", (family) =>
  family.toUpperCase(),
);

export const poolFields = {
  name: {
    type: objectName,
    description:
      "A new name [removes the old pool](production.md#remove-or-rename-a-node-pool). It is never a secret.",
  },
  limits: {
    type: object({ cpu: cpuCount, memory }),
    description: "`cpu` and `memory`: the pool's ceiling.",
  },
  skuFamilies: {
    type: atLeastOne(skuFamily).optional(),
    unset: "D, or those that `requirements` names",
    description: "One letter each, `N` for GPUs.",
  },
  architectures: {
    type: atLeastOne(oneOf(["amd64", "arm64"])).default(["amd64"]),
    description: "Also `arm64`.",
  },
  capacityTypes: {
    type: atLeastOne(oneOf(["on-demand", "spot"])).default(["on-demand"]),
    description: "With `spot` too, spot is preferred and on-demand is the fallback.",
  },
  requirements: {
    type: requirements.default([]),
    description: "[Further requirements](#requirements) on the nodes.",
  },
  zones: {
    type: zones.optional(),
    unset: "those in `zones`",
    description: "Where the pool may create nodes.",
  },
  weight: {
    type: integer(1, 100).optional(),
    description: "1 to 100. The heaviest pool that fits is tried first.",
  },
  labels: {
    type: z.record(poolLabelKey, labelValue, "a map of labels").default({}),
    description: "Node labels. Keys that NAP keeps for itself, such as `agentpool`, are refused.",
  },
  taints: {
    type: listOf(taint).default([]),
    description: "`key`, `value`, and `effect`, which defaults to `NoSchedule`.",
  },
  startupTaints: {
    type: listOf(taint).default([]),
    description: "Taints that an agent of yours removes from a new node. Cilium's stays.",
  },
  consolidationPolicy: {
    type: oneOf(["WhenEmptyOrUnderutilized", "WhenEmpty"]).default("WhenEmptyOrUnderutilized"),
    description: "Or `WhenEmpty`.",
  },
  consolidateAfter: { type: duration.default("5m"), description: "Or `Never`." },
  budgets: {
    type: listOf(budget, { least: 1, most: 50 }).default([{ nodes: "10%" }]),
    description: "Karpenter's disruption budgets: `nodes`, `reasons`, `schedule`, `duration`.",
  },
  expireAfter: { type: duration.default("Never"), description: "Such as `720h`." },
  terminationGracePeriod: {
    type: duration
      .refine((text) => text !== "Never", "a duration such as 1h, or unset for no limit")
      .optional(),
    unset: "no limit",
    description:
      "How long a node may drain before its pods are deleted, whatever their disruption budgets.",
  },
  imageFamily: {
    type: oneOf(["AzureLinux", "Ubuntu", "Ubuntu2204", "Ubuntu2404"]).default("AzureLinux"),
    description: "Or `Ubuntu`, `Ubuntu2204`, `Ubuntu2404`.",
  },
  osDiskSizeGB: { type: integer(30, 2048).default(128), description: "30 to 2048." },
  nodePoolOverrides: {
    type: nodePoolOverrides.default({}),
    description: "[Merged into](team.md#overrides) the NodePool's `spec`.",
  },
  nodeClassOverrides: {
    type: nodeClassOverrides.default({}),
    description: "The same for the AKSNodeClass: `maxPods`, `kubelet`, `linuxOSConfig` and more.",
  },
} as const satisfies Fields;

export const nodePool = object(shapeOf(poolFields))
  .transform((pool) => {
    // The default would rule out the sizes that the requirements name.
    const named = distinct(pool.requirements.flatMap(familiesNamedBy));
    return { ...pool, skuFamilies: pool.skuFamilies ?? (named.length > 0 ? named : ["D"]) };
  })
  .superRefine((pool, context) => {
    for (const { path, allowed } of contradictionsIn(pool)) {
      context.addIssue({ code: "custom", path, message: allowed });
    }
  });

export const nodePools = atLeastOne(nodePool)
  .refine(isUniqueBy("name"), "pools with different names")
  .prefault([{ name: "general", limits: { cpu: 32, memory: "128Gi" } }]);

export const headroomFields = {
  replicas: { type: integer(1, 1000), description: "How many pods." },
  cpu: { type: cpu.default("1"), description: "For each pod." },
  memory: { type: memory.default("2Gi"), description: "For each pod." },
} as const satisfies Fields;

export const headroom = object(shapeOf(headroomFields));

/** A pool as users write it: only `name` and `limits` are required. */
export type NodePoolSpec = z.input<typeof nodePool>;
export type NodePool = z.output<typeof nodePool>;
export type HeadroomSpec = z.input<typeof headroom>;
