import { under, when, type Conflict } from "../conflict";
import type { Settings } from "../schema";
import type { Fields, Warning } from "../setting";
import type { Named, Topic } from "../topic";
import { zoneContradictions } from "../values/contradictions";
import { headroom, nodePools, type NodePool } from "../values/pool";
import { LABELS } from "../values/requirements";

export const nodeFields = {
  nodePools: {
    type: nodePools,
    unset: "[one pool](#node-pools)",
    description: "The nodes that NAP may create.",
    secretIn: ["NodePool.spec", "AKSNodeClass.spec"],
  },
  headroom: {
    type: headroom.optional(),
    unset: "none",
    description: "[Spare capacity](#headroom) for new pods.",
  },
} as const satisfies Fields;

export function requiredZoneConflicts(
  settings: Pick<Settings, "location" | "zones" | "nodePools">,
): Conflict[] {
  return settings.nodePools.flatMap(({ requirements, zones = settings.zones }, pool) =>
    under(["nodePools", pool], zoneContradictions(requirements, settings.location, zones), [
      "location",
      "zones",
    ]),
  );
}

const conflicts = (settings: Named): Conflict[] => [
  ...requiredZoneConflicts(settings),
  ...when(
    settings.nodePools.some((pool) => pool.zones?.some((zone) => !settings.zones.includes(zone))),
    {
      path: ["nodePools"],
      allowed: "pools whose zones are among the region's, which the setting zones lists",
      judgedBy: ["zones"],
    },
  ),
];

function ofPool({ skuFamilies, labels }: NodePool): Warning[] {
  const premium = "every pool requires sizes that support Premium storage";
  return [
    ...skuFamilies
      .filter((family) => family.length > 1)
      .map(
        (family) =>
          `skuFamilies has ${family}, which matches no VM size: a family is one letter. Write ${family[0]}.`,
      ),
    skuFamilies.includes("A") && `skuFamilies has A, which gets no node: ${premium}. Write B or D.`,
    (labels[LABELS.premium] ?? "true") !== "true" &&
      `labels sets ${LABELS.premium}, so the pool gets no node: ${premium}. Remove the label.`,
  ];
}

const warnings = (settings: Named): Warning[] =>
  settings.nodePools.flatMap((pool, index) =>
    ofPool(pool).map((warning) => warning && `nodePools[${index}].${warning}`),
  );

export const nodes: Topic = {
  title: "Nodes",
  stacks: "own",
  fields: nodeFields,
  conflicts,
  warnings,
};
