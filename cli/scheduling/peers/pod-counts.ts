// Counts pods by topology domain, so that judging a spread or an affinity need not read every pod.
import { getOrCreate } from "../../model/get-or-create";
import type { Node } from "../../model/node";
import type { Pod, Spread } from "../../model/pod";
import { isAboutZones, zoneLabel } from "../../model/zones";
import { perCluster, type Cluster } from "../cluster";
import { HOSTNAME } from "../pools";
import { domainOf, isKnownOfNewNodes, isNew, type Host, type NewNode } from "./hosts";
import { peerRulesOf, selects, slotOf, type PeerRule, type Selector } from "./rules";
import { scopesIn, type Scope } from "./spread-scope";

interface PlacedPod {
  pod: Pod;
  host: Host;
}

/** Items by their slot: the values that a pod has for the label `keys`, joined. */
interface Index<Item> {
  keys: string[];
  slots: Map<string, Item>;
}

/** Pods by domain, counted over the first `read` pods of their slot. */
interface Tally {
  counts: Map<string, number>;
  read: number;
}

/** The domains from which one anti-affinity of other pods keeps the pods that it selects. */
interface AntiAffinityDomains {
  rule: PeerRule;
  domains: Set<string>;
}

/** A rule that keeps a pod off a host. */
export interface Objection {
  rule: PeerRule;
  /** False for the anti-affinity of another pod. */
  isOwn: boolean;
}

interface Check extends Objection {
  allows(domain: string | undefined, host: Host): boolean;
}

const indexFor = <Item>(indexes: Map<string, Index<Item>>, { keys }: Selector): Index<Item> =>
  getOrCreate(indexes, keys.join(), () => ({ keys, slots: new Map() }));

export class PodCounts {
  private readonly placedPods: PlacedPod[] = [];
  private readonly indexes = new Map<string, Index<PlacedPod[]>>();
  private readonly tallies = new Map<string, Tally>();
  private readonly antiAffinities = new Map<string, Index<Map<string, AntiAffinityDomains>>>();
  private readonly scopeOf: (pod: Pod, spread: Spread) => Scope;

  /** A lost node has no pods, and is still a domain. */
  constructor(cluster: Cluster, isLost: (node: Node) => boolean) {
    this.scopeOf = scopesIn(cluster, isLost);
    for (const node of cluster.nodes.values()) {
      for (const pod of isLost(node) ? [] : cluster.podsOn(node)) this.add(pod, node);
    }
  }

  add(pod: Pod, host: Host): void {
    const placed = { pod, host };
    this.placedPods.push(placed);
    for (const index of this.indexes.values()) addToIndex(index, placed);
    for (const rule of peerRulesOf(pod).filter(({ kind }) => kind === "pod anti-affinity")) {
      const { selector, key } = rule;
      const slot = getOrCreate(
        indexFor(this.antiAffinities, selector).slots,
        selector.slot,
        () => new Map(),
      );
      const excluded = getOrCreate(slot, key + selector.id, () => ({
        rule,
        domains: new Set<string>(),
      }));
      const domain = domainOf(host, key);
      if (domain !== undefined) excluded.domains.add(domain);
    }
  }

  /** The pod's own rules, and those of other pods that select it. */
  rulesAbout(pod: Pod): PeerRule[] {
    return [...peerRulesOf(pod), ...this.antiAffinitiesAgainst(pod).map(({ rule }) => rule)];
  }

  /** Gives the objection to a host, if there is one. It holds until the next pod is added. */
  judge(pod: Pod): (host: Host) => Objection | undefined {
    const checks = [
      ...peerRulesOf(pod).map((rule) => ({ rule, isOwn: true, allows: this.testOf(pod, rule) })),
      ...this.antiAffinitiesAgainst(pod).map(({ rule, domains }): Check => ({
        rule,
        isOwn: false,
        allows: (domain) => domain === undefined || !domains.has(domain),
      })),
    ].filter(({ rule }) => !rule.selector.isPartial);
    return (host) =>
      checks.find(
        ({ rule: { key }, allows }) =>
          (!isNew(host) || isKnownOfNewNodes(key)) && !allows(domainOf(host, key), host),
      );
  }

  private antiAffinitiesAgainst(pod: Pod): AntiAffinityDomains[] {
    return [...this.antiAffinities.values()]
      .flatMap(({ keys, slots }) => [...(slots.get(slotOf(pod, keys))?.values() ?? [])])
      .filter(({ rule }) => selects(rule.selector, pod));
  }

  private testOf(pod: Pod, rule: PeerRule): Check["allows"] {
    if (rule.kind === "topology spread") return this.spreadTest(pod, rule, rule.spread);
    const counts = this.count(rule);
    if (rule.kind === "pod anti-affinity")
      return (domain) => domain === undefined || !counts.has(domain);
    // The first of a group that wants to be together may go anywhere.
    const isFirst = counts.size === 0 && selects(rule.selector, pod);
    return (domain) => domain !== undefined && (isFirst || counts.has(domain));
  }

  private spreadTest(pod: Pod, rule: PeerRule, spread: Spread): Check["allows"] {
    const scope = this.scopeOf(pod, spread);
    const counts = this.count(rule, scope);
    const fewestIn = (domains: string[]): number =>
      domains.length < (spread.minDomains ?? 1) || domains.length > counts.size
        ? 0
        : domains.reduce((least, domain) => Math.min(least, counts.get(domain) ?? 0), Infinity);
    const forScheduler = fewestIn(scope.ofNodes);
    // Karpenter can always start a node that has no pod.
    const forKarpenter = rule.key === HOSTNAME ? 0 : fewestIn(scope.ofKarpenter);
    const self = Number(selects(rule.selector, pod));
    const countIn = (domain: string): number => counts.get(domain) ?? 0;
    // Of the zones that it may choose, Karpenter tries only the emptiest, even one that is down.
    const isEmptiest = ({ rivals }: NewNode, domain: string): boolean =>
      !isAboutZones(rule) ||
      rivals.every((zone) => countIn(zoneLabel(rule.key, zone)) >= countIn(domain));
    return (domain, host) => {
      if (domain === undefined || (isNew(host) && !isEmptiest(host, domain))) return false;
      return countIn(domain) + self - (isNew(host) ? forKarpenter : forScheduler) <= spread.maxSkew;
    };
  }

  /** A spread has a scope, and leaves out the pods that are being deleted. */
  private count({ key, selector }: PeerRule, scope?: Scope): Map<string, number> {
    const tally = getOrCreate(this.tallies, `${scope?.id} ${key} ${selector.id}`, () => ({
      counts: new Map(),
      read: 0,
    }));
    const candidates = this.candidatesFor(selector);
    for (const { pod, host } of candidates.slice(tally.read)) {
      const domain = domainOf(host, key);
      if (domain === undefined || !selects(selector, pod)) continue;
      if (scope && (isLeaving(pod, host) || !scope.includes(host))) continue;
      tally.counts.set(domain, (tally.counts.get(domain) ?? 0) + 1);
    }
    tally.read = candidates.length;
    return tally.counts;
  }

  private candidatesFor(selector: Selector): PlacedPod[] {
    const isKnown = this.indexes.has(selector.keys.join());
    const index = indexFor(this.indexes, selector);
    if (!isKnown) for (const placed of this.placedPods) addToIndex(index, placed);
    return index.slots.get(selector.slot) ?? [];
  }
}

/** Terminating on its own node. On any other host, the pod stands for its replacement. */
const isLeaving = ({ metadata, spec }: Pod, host: Host): boolean =>
  !!metadata.deletionTimestamp && !isNew(host) && host.metadata.name === spec.nodeName;

function addToIndex({ keys, slots }: Index<PlacedPod[]>, placed: PlacedPod): void {
  getOrCreate(slots, slotOf(placed.pod, keys), () => []).push(placed);
}

/** The pods as they are. */
export const podCountsOf = perCluster((cluster) => new PodCounts(cluster, () => false));
