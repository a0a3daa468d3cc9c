// The CRD takes a pool whose requirements no node can meet, and such a pool just never gets one.
import { ZONE_LABEL } from "../../../core/labels";
import {
  canonicalKey,
  countOf,
  intersect,
  REGIONAL,
  requirementOf,
} from "../../../core/requirements";
import type { Conflict } from "../conflict";
import { admits, familiesNamedBy, LABELS, SIZE_LABELS, type Requirement } from "./requirements";
import { distinct } from "./basic";
import { traitsOf } from "./vm-sizes";

interface Pool {
  skuFamilies: string[];
  architectures: string[];
  capacityTypes: string[];
  labels: Record<string, string>;
  requirements: Requirement[];
}

/** Something that a pool asks of its nodes, and where it says so. */
interface Demand extends Requirement {
  source: string;
}

const among = (key: string, values: string[], source: string): Demand => ({
  key,
  operator: "In",
  values,
  source,
});
const listed = (setting: string, values: string[]): string =>
  `the pool's ${setting} (${values.join(", ")})`;

function demandsOf({ skuFamilies, architectures, capacityTypes, labels }: Pool): Demand[] {
  return [
    among(LABELS.os, ["linux"], "Linux, which every pool runs"),
    among(
      LABELS.premium,
      ["true"],
      "Premium storage, which every pool's sizes must support so that any disk can attach",
    ),
    among(LABELS.family, skuFamilies, listed("skuFamilies", skuFamilies)),
    among(LABELS.architecture, architectures, listed("architectures", architectures)),
    among(LABELS.capacityType, capacityTypes, listed("capacityTypes", capacityTypes)),
    ...Object.entries(labels).map(([key, value]) => among(key, [value], `the pool's label ${key}`)),
  ];
}

function zoneDemands(location: string, zones: string[]): Demand[] {
  const names = zones.length > 0 ? zones.map((zone) => `${location}-${zone}`) : [REGIONAL];
  return [among(ZONE_LABEL, names, listed("zones", names))];
}

export const contradictionsIn = (pool: Pool): Conflict[] =>
  contradictionsWith(pool.requirements, demandsOf(pool));

/** Not part of `contradictionsIn`, because a zone's label holds the region, which a pool does not know. */
export function zoneContradictions(
  requirements: Requirement[],
  location: string,
  zones: string[],
): Conflict[] {
  const known = contradictionsWith(requirements, []).map(({ path }) => path.join());
  return contradictionsWith(requirements, zoneDemands(location, zones)).filter(
    ({ path }) => !known.includes(path.join()),
  );
}

/** Karpenter reads some keys as the label that they are an alias of. */
const canonical = <Each extends Requirement>(each: Each): Each => ({
  ...each,
  key: canonicalKey(each.key),
});

function contradictionsWith(requirements: Requirement[], given: Demand[]): Conflict[] {
  const ofPool = given.map(canonical);
  const demands = [...ofPool];
  const own = requirements.map((each, index) => ({
    ...canonical(each),
    source: `requirements[${index}]`,
  }));
  const found: Conflict[] = [];
  for (const [index, requirement] of own.entries()) {
    const opposed = opposedByKey(requirement, demands);
    const sources = opposed ?? opposedBySize(requirement, [...ofPool, ...own]);
    if (sources) found.push({ path: ["requirements", index], allowed: mustAgreeWith(sources) });
    else demands.push(requirement);
  }
  return found;
}

function mustAgreeWith(opposed: Demand[]): string {
  if (opposed.length === 0) return "a requirement that some node can meet";
  return `compatible with ${distinct(opposed.map(({ source }) => source)).join(" and ")}`;
}

/** The demands on the same label, if together they leave the requirement too few values. */
function opposedByKey(requirement: Requirement, demands: Demand[]): Demand[] | undefined {
  const onKey = demands.filter(({ key }) => key === requirement.key);
  const all = [requirement, ...onKey];
  const met = all.map(requirementOf).reduce(intersect);
  const needed = met.isComplement ? 1 : Math.max(...all.map(({ minValues = 1 }) => minValues));
  return countOf(met) < needed && !met.admitsAbsence ? onKey : undefined;
}

/** The demands that rule out the sizes or families that a requirement names, if none is left. */
function opposedBySize(requirement: Requirement, demands: Demand[]): Demand[] | undefined {
  const { key, operator, values = [] } = requirement;
  const candidates =
    operator === "In" && SIZE_LABELS.includes(key)
      ? values.map(labelsOfSize)
      : familiesNamedBy(requirement).map((family) => ({ [LABELS.family]: family }));
  const opposed = candidates.map((labels) =>
    demands.filter(
      (demand) => labels[demand.key] !== undefined && !admits(demand, labels[demand.key]),
    ),
  );
  return opposed.length > 0 && opposed.every((each) => each.length > 0)
    ? opposed.flat()
    : undefined;
}

/** Those of a node's labels that the name of its size settles. */
function labelsOfSize(size: string): Record<string, string | undefined> {
  const traits = traitsOf(size);
  return {
    [LABELS.family]: traits?.family,
    [LABELS.architecture]: traits?.architecture,
    [LABELS.premium]: traits?.lacksPremiumStorage ? "false" : undefined,
    [LABELS.version]: traits?.version.toString(),
  };
}
