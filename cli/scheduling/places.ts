// The nodes and pools that could take a pod.
import { parseQuantity } from "../../core/quantity";
import { getOrCreate } from "../model/get-or-create";
import type { Node, Pool } from "../model/node";
import {
  discouragingTaint,
  matches,
  repellingTaint,
  termOf,
  type Rule,
  type Taint,
  type Toleration,
} from "../model/node-selector";
import { requiredAffinityOf, type Pod } from "../model/pod";
import { allowsZone, REGIONAL, withoutZones, zoneOfNode, zonesNamedBy } from "../model/zones";
import { perCluster, type Cluster } from "./cluster";
import { isReady } from "./health";
import { mayBeAzureDisk, type Mount, type PodContext } from "./mounts";
import { canMatch, whyStartsNoNode, zonesOfPool } from "./pools";
import { exceeds, requestsOf, type Amounts } from "./resources";

export interface Places {
  nodes: Node[];
  /** Each with the zones in which it would start the node. */
  pools: { pool: Pool; zones: string[] }[];
  zones: string[];
}

const CORDON = { key: "node.kubernetes.io/unschedulable", effect: "NoSchedule" };

/** A workload's pods ask the same question, so it is answered once. */
const answers = perCluster(() => new Map<string, Places>());

/** Those whose labels and taints suit, however full they are. */
export function placesFor({ cluster, pod }: PodContext, rules: Rule[]): Places {
  const { tolerations } = pod.spec;
  const question = JSON.stringify([rules, tolerations, lastAffinityTermOf(pod, rules)]);
  return getOrCreate(answers(cluster), question, () => findPlaces(cluster, pod, rules));
}

function findPlaces(cluster: Cluster, pod: Pod, rules: Rule[]): Places {
  const { tolerations } = pod.spec;
  const nodes = [...cluster.nodes.values()].filter(
    (node) => !whyNotOnNode(node, rules, tolerations),
  );
  const pools = [...cluster.pools.values()]
    .filter(
      (pool) =>
        !whyStartsNoNode(pool) && !repellingTaint(pool.spec.template.spec.taints, tolerations),
    )
    .map((pool) => ({
      pool,
      zones: zonesOfPool(pool, cluster.zones).filter((zone) =>
        canMatch(pool, rulesIn(pool, pod, rules), zone),
      ),
    }))
    .filter(({ zones }) => zones.length > 0);
  const zones = new Set([...nodes.map(zoneOfNode), ...pools.flatMap(({ zones }) => zones)]);
  return { nodes, pools, zones: [...zones].sort() };
}

/**
 * Karpenter drops the terms of a pod's affinity one by one, and overlooks a PreferNoSchedule taint
 * only once the last is left. So only that term can lead to a pool with such a taint.
 */
export const rulesIn = (pool: Pool, pod: Pod, rules: Rule[]): Rule[] =>
  discouragingTaint(pool.spec.template.spec.taints, pod.spec.tolerations)
    ? [...rules, ...lastAffinityTermOf(pod, rules)]
    : rules;

/** Rules that lack the pod's own affinity ask where it could run if it named no zones. */
function lastAffinityTermOf(pod: Pod, rules: Rule[]): Rule[] {
  const affinity = requiredAffinityOf(pod) ?? [];
  if (affinity.length < 2) return [];
  return rules.includes(affinity) ? [affinity.slice(-1)] : withoutZones(affinity.slice(-1));
}

const MISMATCH = "lacks the labels that the pod or its volumes ask for";
const hasTaint = (taint?: Taint): string | undefined =>
  taint && `has the taint ${taint.key}${taint.value ? `=${taint.value}` : ""}:${taint.effect}`;

export function whyNotOnNode(
  node: Node,
  rules: Rule[],
  tolerations: Toleration[],
): string | undefined {
  if (!rules.every((rule) => matches(rule, node))) return MISMATCH;
  if (!isReady(node)) return "is not Ready";
  if (node.spec.unschedulable && repellingTaint([CORDON], tolerations)) return "is cordoned";
  return hasTaint(repellingTaint(node.spec.taints, tolerations));
}

/** For a pool that is known not to suit in `zones`. */
export function whyNotInPool(pool: Pool, pod: Pod, rules: Rule[], zones: string[]): string {
  const { taints } = pool.spec.template.spec;
  const { tolerations } = pod.spec;
  const reason = whyStartsNoNode(pool) ?? hasTaint(repellingTaint(taints, tolerations));
  if (reason) return reason;
  return zones.some((zone) => canMatch(pool, rules, zone))
    ? `${hasTaint(discouragingTaint(taints, tolerations))}, with which Karpenter tries only the last term of the pod's affinity`
    : missingLabel(pool, rules, zones);
}

function missingLabel(pool: Pool, rules: Rule[], zones: string[]): string {
  const wanted = rules
    .flatMap((rule) => (rule.length === 1 ? rule : []))
    .flatMap((term) => term.matchExpressions)
    .find((each) => !zones.some((zone) => canMatch(pool, [[termOf([each])]], zone)));
  return wanted
    ? `cannot meet ${[wanted.key, wanted.operator, ...wanted.values].join(" ")}`
    : MISMATCH;
}

/** The zones that all the rules allow, whether or not anything is there. */
export function zonesAllowedBy({ zones }: Cluster, rules: Rule[]): string[] {
  const isAllowed = (zone: string): boolean => rules.every((rule) => allowsZone(rule, zone));
  const real = zones.filter(isAllowed);
  if (real.length > 0) return real;
  return [...new Set([...rules.flatMap(zonesNamedBy), REGIONAL])].filter(isAllowed);
}

/**
 * A resource of which the node has too little, even once pods of lower priority have made way.
 * `promised` is what goes to pods that are yet to come.
 */
export function shortageOn(
  { cluster, pod }: PodContext,
  node: Node,
  promised?: Amounts,
): string | undefined {
  const { allocatable } = node.status;
  if (!allocatable) return undefined;
  const leastPriority = pod.spec.preemptionPolicy === "Never" ? -Infinity : pod.spec.priority;
  for (const [resource, amount] of requestsOf(pod)) {
    const offered = allocatable[resource] ?? (resource === "pods" ? "110" : "0");
    const taken =
      cluster.requestedOn(node.metadata.name, resource, leastPriority) +
      (promised?.get(resource) ?? 0);
    if (amount > 0 && exceeds(taken + amount, parseQuantity(offered))) return resource;
  }
  return undefined;
}

/** The pod's disks that are not attached to the node, if they are more than it can still take. */
export function disksBeyondLimit(
  { cluster, mounts }: PodContext,
  node: string,
  promised = 0,
): Mount[] {
  const limit = cluster.diskLimitOf(node);
  if (limit === Infinity) return [];
  const own = new Set(mounts.map(({ volume }) => volume?.metadata.name));
  const held = cluster
    .disksOn(node)
    .filter(({ spec, status }) => status.attached || !own.has(spec.source.persistentVolumeName))
    .map(({ spec }) => spec.source.persistentVolumeName);
  const waiting = mounts.filter(
    (mount) => mayBeAzureDisk(mount) && !held.includes(mount.volume?.metadata.name ?? ""),
  );
  return held.length + promised + waiting.length > limit ? waiting : [];
}

export const hasRoom = (context: PodContext, node: Node): boolean =>
  !shortageOn(context, node) && disksBeyondLimit(context, node.metadata.name).length === 0;
