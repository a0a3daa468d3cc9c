// The nodes and domains over which a topology spread is counted.
import { ZONE_KEYS } from "../../../core";
import { getOrCreate } from "../../model/get-or-create";
import type { Node } from "../../model/node";
import { labelOf, repellingTaint } from "../../model/node-selector";
import { ownRulesOf, type Pod, type Spread } from "../../model/pod";
import { allowsZone, zoneLabel } from "../../model/zones";
import type { Cluster } from "../cluster";
import { whyStartsNoNode, zonesOfPool } from "../pools";
import { domainOf, isNew, suits, taintsOf, type Host } from "./hosts";
import { peerRulesOf } from "./rules";

export interface Scope {
  id: number;
  includes(host: Host): boolean;
  /** The scheduler's: those of the nodes, dead ones too. */
  ofNodes: string[];
  /** Karpenter's: also every zone that any pool allows, whether or not Azure has VMs there. */
  ofKarpenter: string[];
}

const UNREACHABLE = [{ key: "node.kubernetes.io/unreachable", effect: "NoSchedule" }];

/** Gives each spread its scope. Pods that ask alike share one, since making it reads every node. */
export function scopesIn(
  cluster: Cluster,
  isLost: (node: Node) => boolean,
): (pod: Pod, spread: Spread) => Scope {
  const scopes = new Map<string, Scope>();
  return (pod, { topologyKey: key, nodeAffinityPolicy, nodeTaintsPolicy }) => {
    const own = ownRulesOf(pod);
    const rules = nodeAffinityPolicy === "Ignore" ? [] : own;
    const tolerations = nodeTaintsPolicy === "Honor" ? pod.spec.tolerations : undefined;
    const keys = peerRulesOf(pod).flatMap((rule) => ("spread" in rule ? rule.key : []));

    const repels = (taints: Node["spec"]["taints"]): boolean =>
      !!tolerations && !!repellingTaint(taints, tolerations);
    const counts = (node: Node): boolean =>
      keys.every((each) => labelOf(node.metadata.labels, each) !== undefined) &&
      !(isLost(node) && repels(UNREACHABLE));
    const includes = (host: Host): boolean =>
      (isNew(host) || counts(host)) && !repels(taintsOf(host)) && suits(host, rules);

    function make(): Scope {
      const nodes = [...cluster.nodes.values()].filter(includes);
      const ofNodes = new Set(nodes.flatMap((node) => domainOf(node, key) ?? []));
      const ofPools = (ZONE_KEYS.includes(key) ? [...cluster.pools.values()] : [])
        .filter((pool) => !whyStartsNoNode(pool) && !repels(pool.spec.template.spec.taints))
        .flatMap((pool) => zonesOfPool(pool, cluster.zones))
        .filter((zone) => own.every((rule) => allowsZone(rule, zone)))
        .map((zone) => zoneLabel(key, zone));
      const ofKarpenter = [...new Set([...ofNodes, ...ofPools])];
      return { id: scopes.size, includes, ofNodes: [...ofNodes], ofKarpenter };
    }
    return getOrCreate(scopes, JSON.stringify([key, keys, own, rules.length, tolerations]), make);
  };
}
