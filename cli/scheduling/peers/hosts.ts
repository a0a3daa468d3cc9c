// A node, or one that a pool would start, as a member of topology domains.
import { ZONE_KEYS } from "../../../core";
import { canonicalKey } from "../../../core/requirements";
import { getOrCreate } from "../../model/get-or-create";
import type { Node, Pool } from "../../model/node";
import { labelOf, matches, type Rule, type Taint } from "../../model/node-selector";
import { allowsZone, REGION_LABEL, regionOfZone, zoneLabel } from "../../model/zones";
import type { Places } from "../places";
import { canMatch, HOSTNAME } from "../pools";

export interface NewNode {
  pool: Pool;
  zone: string;
  /** Unlike that of any other node. */
  name: string;
  /** Until it has a pod: the zones that Karpenter might choose in place of this one. */
  rivals: string[];
}

export type Host = Node | NewNode;

type Place = Places["pools"][number];
const rivalsByPlace = new WeakMap<Place, string[][]>();

/** A node in each zone of a place that was found for `rules`. */
export function newNodesOf(place: Place, rules: Rule[], name: string): NewNode[] {
  const { pool, zones } = place;
  // Karpenter tries the terms of a rule one at a time.
  const comesWith = (zone: string, other: string): boolean =>
    rules.flat().every((term) => !allowsZone([term], zone) || allowsZone([term], other));
  const rivals = getOrCreate(rivalsByPlace, place, () =>
    zones.map((zone) => zones.filter((other) => comesWith(zone, other))),
  );
  return zones.map((zone, index) => ({ pool, zone, name, rivals: rivals[index] ?? [] }));
}

export const isNew = (host: Host): host is NewNode => "pool" in host;

/** A new node's other labels depend on the VM that Karpenter chooses. */
export const isKnownOfNewNodes = (key: string): boolean =>
  key === HOSTNAME || ZONE_KEYS.includes(key) || canonicalKey(key) === REGION_LABEL;

export function domainOf(host: Host, key: string): string | undefined {
  if (!isNew(host)) return labelOf(host.metadata.labels, key);
  if (key === HOSTNAME) return host.name;
  if (ZONE_KEYS.includes(key)) return zoneLabel(key, host.zone);
  return canonicalKey(key) === REGION_LABEL ? regionOfZone(host.zone) : undefined;
}

export const taintsOf = (host: Host): Taint[] =>
  isNew(host) ? host.pool.spec.template.spec.taints : host.spec.taints;

export const suits = (host: Host, rules: Rule[]): boolean =>
  isNew(host) ? canMatch(host.pool, rules, host.zone) : rules.every((rule) => matches(rule, host));
