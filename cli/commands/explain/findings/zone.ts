// A pod that no node and no pool suits.
import { DRIVER_ZONE_LABEL } from "../../../../core/labels";
import { addZone } from "../../../advice/capacity";
import { describe, kubectl, type Step } from "../../../advice/command";
import { moveToZoneRedundant } from "../../../advice/migration";
import { dropZoneRules } from "../../../advice/workload";
import { ownRulesOf } from "../../../model/pod";
import {
  allowsZone,
  isAboutZones,
  REGIONAL,
  regionsNamedIn,
  withoutZones,
  zoneOfNode,
} from "../../../model/zones";
import { listed, sentence, zoneList } from "../../../output/wording";
import {
  allRulesOf,
  ruleOf,
  rulesOf,
  volumeNames,
  type Mount,
  type PodContext,
} from "../../../scheduling/mounts";
import {
  hasRoom,
  placesFor,
  whyNotInPool,
  whyNotOnNode,
  zonesAllowedBy,
} from "../../../scheduling/places";
import { schedulingMessages } from "../../../scheduling/pod-events";
import { zonesOfPool } from "../../../scheduling/pools";
import type { Finding } from "../finding";
import { nameOf, whereIs } from "../wording";

/** What the pod's own selector and affinity say of zones, if anything. */
export function ownZones({ cluster, pod }: PodContext): string[] {
  const rules = ownRulesOf(pod);
  if (!rules.flat().some((term) => term.matchExpressions.some(isAboutZones))) return [];
  return [`the pod asks for ${zoneList(zonesAllowedBy(cluster, rules), "or")}`];
}

/** The volumes that rule out one of these zones. */
const mountsExcluding = ({ mounts }: PodContext, zones: string[]): Mount[] =>
  mounts.filter((mount) => {
    const rule = ruleOf(mount);
    return rule && zones.some((zone) => !allowsZone(rule, zone));
  });

/** Those that keep the pod from where it could run without them. */
function mountsAtFault(context: PodContext): Mount[] {
  const own = ownRulesOf(context.pod);
  const { zones } = placesFor(context, own);
  const zonal = zones.filter((zone) => zone !== REGIONAL);
  const wanted = [zonal, zones, zonesAllowedBy(context.cluster, own)];
  const found = wanted.map((each) => mountsExcluding(context, each));
  return (zones.length > 0 ? found.slice(0, 2) : found).find(({ length }) => length > 0) ?? [];
}

/** Why the nodes and pools in these zones do not suit. */
function refusalsIn(context: PodContext, zones: string[]): string[] {
  const { cluster, pod } = context;
  const rules = allRulesOf(context);
  const pools = [...cluster.pools.values()].flatMap((pool) => {
    const shared = zonesOfPool(pool, cluster.zones).filter((zone) => zones.includes(zone));
    if (shared.length === 0) return [];
    return `the pool ${pool.metadata.name} ${whyNotInPool(pool, pod, rules, shared)}`;
  });
  // One node stands for all that refuse for the same reason.
  const nodes = new Map<string | undefined, string>();
  for (const node of cluster.nodes.values()) {
    if (!zones.includes(zoneOfNode(node))) continue;
    const reason = whyNotOnNode(node, rules, pod.spec.tolerations);
    if (!nodes.has(reason)) nodes.set(reason, `the node ${node.metadata.name} ${reason}`);
  }
  return [...pools, ...nodes.values()];
}

/** As after a restore of another cluster's volumes without their disks. */
export function otherRegionFinding({
  cluster: { region },
  mounts,
}: PodContext): Finding | undefined {
  const regionsOf = (mount: Mount): string[] => [
    ...new Set(ruleOf(mount)?.flatMap((term) => regionsNamedIn(term.matchExpressions))),
  ];
  const foreign = mounts.filter((mount) => {
    const regions = regionsOf(mount);
    return region && mount.volume && regions.length > 0 && !regions.includes(region);
  });
  if (foreign.length === 0) return undefined;
  const facts = foreign.map(
    (mount) => `${nameOf(mount)} is in another region, ${listed(regionsOf(mount))}`,
  );
  const summary = `A node in ${region} cannot attach a disk in another region.`;
  return {
    cause: "zone",
    volumes: volumeNames(foreign),
    message: [...facts.map(sentence), summary].join(" "),
    summary,
    remedy: [
      `Do not delete the claim: that may delete the disk, which another cluster may still use. Copy a snapshot of the disk to ${region}, and give the pod a claim on a disk that is made from the copy.`,
    ],
  };
}

/** If the pod and its disks have no zone in common, which takes no node or pool to see. */
export function conflictFinding(context: PodContext): Finding | undefined {
  if (zonesAllowedBy(context.cluster, allRulesOf(context)).length > 0) return undefined;
  return zoneFinding(
    context,
    ["No zone suits the pod and all its disks."],
    resolveConflict(context),
  );
}

function resolveConflict(context: PodContext): Step[] {
  const { cluster, pod, mounts } = context;
  const zones = zonesAllowedBy(cluster, rulesOf(mounts));
  if (zones.length === 0) return ["A pod's disks must all be usable in one zone."];
  const rules = [...ownRulesOf(pod).flatMap(withoutZones), ...rulesOf(mounts)];
  const { nodes, pools } = placesFor(context, rules);
  const isServed =
    pools.length > 0 ||
    nodes.some((node) => hasRoom(context, node)) ||
    cluster.unreadKinds("nodes", "nodepools").length > 0;
  return [...(isServed ? [] : addZone(context, rules, zones)), ...dropZoneRules(context)];
}

function zoneFinding(context: PodContext, outcome: string[], remedy: Step[]): Finding {
  const atFault = mountsAtFault(context);
  const facts = [...atFault.map((mount) => whereIs(context, mount)), ...ownZones(context)];
  return {
    cause: "zone",
    volumes: volumeNames(atFault),
    message: [...facts.map(sentence), ...outcome].join(" "),
    summary: outcome.join(" "),
    remedy: [...remedy, ...moveToZoneRedundant(context, atFault)],
  };
}

/** The nodes that suit the pod itself are all without the driver, as a virtual node is. */
function driverlessNodes(context: PodContext): string[] {
  const { nodes, pools } = placesFor(context, ownRulesOf(context.pod));
  const needsLabel = rulesOf(context.mounts).some((rule) =>
    rule.every((term) => term.matchExpressions.some(({ key }) => key === DRIVER_ZONE_LABEL)),
  );
  const hasLabel = nodes.some(({ metadata }) => DRIVER_ZONE_LABEL in metadata.labels);
  return needsLabel && !hasLabel && pools.length === 0
    ? nodes.map(({ metadata }) => metadata.name)
    : [];
}

function nonZoneFinding(context: PodContext, summary: string): Finding {
  return {
    cause: "other",
    volumes: [],
    message: [summary, ...schedulingMessages(context)].join(" "),
    summary,
    remedy: [
      "Compare the pod's node selector, affinity and tolerations with the nodes and pools:",
      describe("pod", context.pod),
      kubectl("get", "nodes", "--show-labels"),
    ],
  };
}

/** `zone`, unless the pod would have no place in any other zone either. */
export function nowhereFinding(context: PodContext): Finding {
  const driverless = driverlessNodes(context);
  if (driverless.length > 0) {
    return nonZoneFinding(
      context,
      `Only ${listed(driverless)} would suit the pod, but its disks need the label ${DRIVER_ZONE_LABEL}, which a node has only if the Azure Disk driver runs there.`,
    );
  }
  const { cluster } = context;
  const rules = allRulesOf(context);
  const zones = zonesAllowedBy(cluster, rules);
  const refusals = refusalsIn(context, [
    ...zones,
    ...(rules.every((rule) => allowsZone(rule, REGIONAL)) ? [REGIONAL] : []),
  ]);
  const elsewhere = placesFor(context, rules.flatMap(withoutZones)).zones;
  const because = refusals.length > 0 ? `: ${listed(refusals)}` : "";
  const isConfined = zones.length < cluster.zones.length || zones.includes(REGIONAL);

  if (elsewhere.length > 0 || (refusals.length === 0 && isConfined)) {
    const outcome = [
      `No node or pool in ${zoneList(zones, "or")} can take the pod${because}.`,
      ...(elsewhere.length > 0 ? [`Those that could are in ${zoneList(elsewhere)}.`] : []),
    ];
    return zoneFinding(context, outcome, addZone(context, rules, zones));
  }
  return nonZoneFinding(context, `No node or pool in any zone can take the pod${because}.`);
}
