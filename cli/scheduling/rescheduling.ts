// Simulates the loss of some nodes: their pods are placed one by one, and each uses up room.
import { getOrCreate } from "../model/get-or-create";
import type { Node, Pool } from "../model/node";
import type { Rule } from "../model/node-selector";
import { isWaiting, type Pod } from "../model/pod";
import { workloadOf } from "../model/workload";
import { isAboutZones, normalZone, REGIONAL, zoneOfNode } from "../model/zones";
import { perCluster, type Cluster } from "./cluster";
import { isReady } from "./health";
import { likelyNode, likelyNodes, limitsReached, smallestNode } from "./limits";
import { allRulesOf, contextOf, hasUnknownZone, mayBeAzureDisk, type PodContext } from "./mounts";
import { domainOf, isNew, newNodesOf, type Host, type NewNode } from "./peers/hosts";
import { PodCounts, type Objection } from "./peers/pod-counts";
import { peerRulesOf } from "./peers/rules";
import { disksBeyondLimit, placesFor, shortageOn, type Places } from "./places";
import { combine, requestsOf, type Amounts } from "./resources";

/** Without a host, the pod is stranded, and the other fields say what was in its way. */
export interface Outcome {
  host?: Host;
  /** A pool that would have done, but for its limits. */
  fullPool?: Pool;
  objection?: Objection;
}

type Judge = (host: Host) => Objection | undefined;

/** The pod that replaces this one gets new ephemeral volumes. */
export const successorOf = (context: PodContext): PodContext => ({
  ...context,
  mounts: context.mounts.map((mount) =>
    mount.isEphemeral && context.pod.spec.nodeName
      ? { ...mount, volume: undefined, disk: undefined }
      : mount,
  ),
});

const hasAffinity = (pod: Pod): boolean =>
  peerRulesOf(pod).some(({ kind }) => kind === "pod affinity");
const hasClaim = ({ spec }: Pod): boolean =>
  spec.volumes.some((each) => each.persistentVolumeClaim);

/** Pods without disks are evicted, and so replaced, before anybody releases the nodes. */
const byPlacementOrder = (one: Pod, other: Pod): number =>
  other.spec.priority - one.spec.priority ||
  Number(hasAffinity(one)) - Number(hasAffinity(other)) ||
  Number(hasClaim(one)) - Number(hasClaim(other));

/** Outside the zones, nodes differ in their zone labels. */
const holdsForZone = ({ rule }: Objection, node: Node): boolean =>
  isAboutZones(rule) && normalZone(domainOf(node, rule.key)) !== REGIONAL;

export class Rescheduling {
  readonly podCounts: PodCounts;
  private readonly outcomes = new Map<Pod, Outcome>();
  /** What the pods that were placed ask of each host, and how many disks they bring. */
  private readonly promised = new Map<Host, { requests: Amounts; disks: number }>();
  /** New nodes grow with their pods, so their pool is charged the least that they could cost. */
  private readonly started = new Map<Pool, { nodes: NewNode[]; cost: Amounts }>();
  /** For pods that ask alike, each zone's nodes that have not yet proved too full. */
  private readonly nodesWithRoom = new Map<Places, Map<string, Set<Node>[]>>();
  private readonly growths = new Map<Pool, Amounts>();

  /** No pool starts a node in `zones`. The lost nodes go on counting toward their pools' limits. */
  constructor(
    private readonly cluster: Cluster,
    readonly zones: string[],
    private readonly isLost: (node: Node) => boolean,
    waiting: Pod[] = [],
  ) {
    this.podCounts = new PodCounts(cluster, isLost);
    const displaced = [...cluster.nodes.values()]
      .filter(isLost)
      .flatMap((node) => cluster.podsOn(node))
      .filter((pod) => !["DaemonSet", "Node"].includes(workloadOf(pod)?.kind ?? ""))
      .filter((pod) => !pod.metadata.deletionTimestamp || workloadOf(pod)?.kind === "StatefulSet");
    const pods = [...displaced, ...waiting].sort(byPlacementOrder);
    for (const pod of pods) this.place(pod);
    // A later pod may have been the one that its pod affinity needs.
    for (const pod of pods.filter((each) => hasAffinity(each) && !this.outcomeOf(each).host))
      this.place(pod);
  }

  /** A pod that was not among the displaced is judged after them all. */
  outcomeOf(pod: Pod): Outcome {
    return this.outcomes.get(pod) ?? this.findHost(successorOf(contextOf(this.cluster, pod)));
  }

  /** A generous guess at what the pool must add for all the pods that turned to it. */
  growthOf(pool: Pool): Amounts {
    return getOrCreate(this.growths, pool, () => {
      const asked = [...this.outcomes]
        .filter(([, { host, fullPool }]) => (host && isNew(host) ? host.pool : fullPool) === pool)
        .map(([pod]) => requestsOf(pod));
      const cost = this.started.get(pool)?.cost ?? new Map();
      return combine(
        likelyNodes(pool, asked),
        combine(cost, likelyNode(pool, new Map())),
        Math.max,
      );
    });
  }

  private place(pod: Pod): void {
    const context = successorOf(contextOf(this.cluster, pod));
    const outcome = this.findHost(context);
    this.outcomes.set(pod, outcome);
    const { host } = outcome;
    if (!host) return;
    if (isNew(host)) this.charge(host, pod);
    const { requests, disks } = this.promised.get(host) ?? { requests: new Map(), disks: 0 };
    this.promised.set(host, {
      requests: combine(requests, requestsOf(pod)),
      disks: disks + context.mounts.filter(mayBeAzureDisk).length,
    });
    this.podCounts.add(pod, host);
  }

  private findHost(context: PodContext): Outcome {
    const { pod, mounts } = context;
    const node = this.cluster.nodeOf(pod);
    // Whatever its volume allows, such a disk is where the pod has been using it.
    const isTied = pod.status.phase === "Running" && mounts.some(hasUnknownZone);
    if (isTied && node && this.zones.includes(zoneOfNode(node))) return {};

    const rules = allRulesOf(context);
    const places = placesFor(context, rules);
    const judge = this.podCounts.judge(pod);
    const onNode = this.amongNodes(context, places, judge);
    if (onNode.host) return onNode;
    const inPool = this.amongPools(pod, this.newNodesAmong(places, rules), judge);
    return inPool.host ? inPool : { ...onNode, ...inPool };
  }

  private amongNodes(context: PodContext, places: Places, judge: Judge): Outcome {
    const { pod, mounts } = context;
    const needs = JSON.stringify([
      ...requestsOf(pod),
      pod.spec.priority,
      pod.spec.preemptionPolicy,
      mounts.length,
    ]);
    const byZone = getOrCreate(
      getOrCreate(this.nodesWithRoom, places, () => new Map()),
      needs,
      () => {
        const left = places.nodes.filter((node) => !this.isLost(node));
        return [...Map.groupBy(left, zoneOfNode).values()].map((nodes) => new Set(nodes));
      },
    );
    let outcome: Outcome = {};
    for (const nodes of byZone) {
      outcome = { ...outcome, ...this.inZone(context, nodes, judge) };
      if (outcome.host) return { host: outcome.host };
    }
    return outcome;
  }

  private inZone(context: PodContext, nodes: Set<Node>, judge: Judge): Outcome {
    const outcome: Outcome = {};
    for (const node of nodes) {
      const objection = judge(node);
      // One node with room shows that a rule is in the way. The others need no check.
      if (objection && outcome.objection) continue;
      if (!this.hasRoom(context, node)) nodes.delete(node);
      else if (!objection) return { host: node };
      else if (holdsForZone(objection, node)) return { objection };
      else outcome.objection = objection;
    }
    return outcome;
  }

  private hasRoom(context: PodContext, node: Node): boolean {
    const { requests, disks } = this.promised.get(node) ?? {};
    return (
      !shortageOn(context, node, requests) &&
      disksBeyondLimit(context, node.metadata.name, disks).length === 0
    );
  }

  private amongPools(pod: Pod, hosts: Iterable<NewNode>, judge: Judge): Outcome {
    const outcome: Outcome = {};
    for (const host of hosts) {
      const objection = judge(host);
      if (objection) outcome.objection = objection;
      else if (limitsReached(host.pool, this.costWith(host, pod)).length === 0) return { host };
      else outcome.fullPool ??= host.pool;
    }
    return outcome;
  }

  /** Those that are being started, then one more in each zone. */
  private *newNodesAmong({ pools }: Places, rules: Rule[]): Generator<NewNode> {
    for (const place of pools) {
      const nodes = this.started.get(place.pool)?.nodes ?? [];
      yield* nodes.filter(({ zone }) => place.zones.includes(zone));
      const further = newNodesOf(place, rules, `new ${place.pool.metadata.name} ${nodes.length}`);
      yield* further.filter(({ zone }) => !this.zones.includes(zone));
    }
  }

  /** What the pool's new nodes would add up to with the pod on this one. */
  private costWith(host: NewNode, pod: Pod): Amounts {
    const { pool } = host;
    const before = this.promised.get(host)?.requests;
    const after = smallestNode(pool, combine(before ?? new Map(), requestsOf(pod)));
    const added = combine(after, before ? smallestNode(pool, before) : new Map(), (a, b) => a - b);
    return combine(this.started.get(pool)?.cost ?? new Map(), added);
  }

  private charge(host: NewNode, pod: Pod): void {
    const cost = this.costWith(host, pod);
    const started = getOrCreate(this.started, host.pool, () => ({ nodes: [], cost }));
    started.cost = cost;
    host.rivals = [];
    if (!this.promised.has(host)) started.nodes.push(host);
  }
}

/** What follows once the nodes that are not Ready have been released. */
export const afterRelease = perCluster((cluster) => {
  const waiting = cluster.pods.filter((pod) => isWaiting(pod) && !pod.spec.nodeName);
  return new Rescheduling(cluster, [...cluster.outages.keys()], (node) => !isReady(node), waiting);
});

const losses = perCluster(() => new Map<string, Rescheduling>());

export const afterLossOf = (cluster: Cluster, zone: string): Rescheduling =>
  getOrCreate(losses(cluster), zone, () => {
    const isLost = (node: Node): boolean => zoneOfNode(node) === zone;
    return new Rescheduling(cluster, [zone, ...cluster.outages.keys()], isLost);
  });
