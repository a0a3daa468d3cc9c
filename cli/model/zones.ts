import { ZONE_KEYS } from "../../core";
import { DRIVER_ZONE_LABEL, ZONE_LABEL } from "../../core/labels";
import { canonicalKey, REGIONAL } from "../../core/requirements";
import type { Node } from "./node";
import { accepts, isEmpty, type Expression, type Rule } from "./node-selector";
import type { Objects } from "./snapshot";
import { affinityOf } from "./volume";

export { REGIONAL };
export const REGION_LABEL = "topology.kubernetes.io/region";

/** Outside the zones, the driver says "", and a scale set a fault domain. */
export const normalZone = (label = ""): string => (/^\d*$/.test(label) ? REGIONAL : label);

export const zoneOfNode = ({ metadata: { labels } }: Node): string =>
  normalZone(ZONE_KEYS.map((key) => labels[key]).find(Boolean));

export const isAboutZones = ({ key }: { key: string }): boolean => ZONE_KEYS.includes(key);

/** What a node in `zone` has as its label `key`. */
export const zoneLabel = (key: string, zone: string): string =>
  key === DRIVER_ZONE_LABEL && zone === REGIONAL ? "" : zone;

export const acceptZone = (expressions: Expression[], zone: string): boolean =>
  expressions.every(
    (wanted) => !isAboutZones(wanted) || accepts(wanted, zoneLabel(wanted.key, zone)),
  );

export const allowsZone = (rule: Rule, zone: string): boolean =>
  rule.some((term) => acceptZone(term.matchExpressions, zone));

export const zonesNamedIn = (expressions: Expression[]): string[] =>
  expressions
    .filter((expression) => isAboutZones(expression) && expression.operator === "In")
    .flatMap(({ values }) => values.map(normalZone));

export const zonesNamedBy = (rule: Rule): string[] => [
  ...new Set(rule.flatMap((term) => zonesNamedIn(term.matchExpressions))),
];

/** The rule with all that it says of zones left out; none if it then takes any node. */
export function withoutZones(rule: Rule): Rule[] {
  const terms = rule
    .filter((term) => !isEmpty(term))
    .map((term) => ({
      ...term,
      matchExpressions: term.matchExpressions.filter((wanted) => !isAboutZones(wanted)),
    }));
  return terms.some(isEmpty) ? [] : [terms];
}

export const regionOfZone = (zone: string): string | undefined => /^(.+)-\d$/.exec(zone)?.[1];

/** By the region's own label, or as the first part of a zone's name. */
export const regionsNamedIn = (expressions: Expression[]): string[] =>
  [
    ...expressions
      .filter(({ key, operator }) => canonicalKey(key) === REGION_LABEL && operator === "In")
      .flatMap(({ values }) => values),
    ...zonesNamedIn(expressions).flatMap((zone) => regionOfZone(zone) ?? []),
  ].map((region) => region.toLowerCase());

/** As the nodes show it, or else the pools. */
export function regionOf({ nodes, nodepools: pools }: Objects): string | undefined {
  return [
    ...nodes.map((node) => node.metadata.labels[REGION_LABEL] ?? regionOfZone(zoneOfNode(node))),
    ...pools.flatMap(({ spec }) => regionsNamedIn(spec.template.spec.requirements)),
  ].find(Boolean);
}

/**
 * The zones that exist. A region with zones has three. The driver writes a fourth into every
 * zone-redundant volume, so only a node, a pool or a zonal disk shows that it is real.
 */
export function knownZones(
  { nodes, nodepools: pools, persistentvolumes: volumes }: Objects,
  region?: string,
): string[] {
  const ofVolumes = volumes.map((volume) =>
    zonesNamedBy(affinityOf(volume)).filter((zone) => !region || regionOfZone(zone) === region),
  );
  const real = [
    ...nodes.map(zoneOfNode),
    ...pools.flatMap(({ spec }) => zonesNamedIn(spec.template.spec.requirements)),
    ...ofVolumes.filter((zones) => zones.length === 1).flat(),
  ];
  const firstThree = [...new Set([...real, ...ofVolumes.flat()])].flatMap((zone) =>
    /-\d$/.test(zone) ? [1, 2, 3].map((number) => `${zone.slice(0, -1)}${number}`) : [],
  );
  return [...new Set([...real, ...firstThree])].filter((zone) => zone !== REGIONAL).sort();
}

/** In-tree volumes name these labels, which AKS's nodes no longer have. Each with its successor. */
export const RETIRED_LABELS = new Map([
  ["failure-domain.beta.kubernetes.io/zone", ZONE_LABEL],
  ["failure-domain.beta.kubernetes.io/region", REGION_LABEL],
]);
