// Which nodes Karpenter would start from a NodePool. The sizes that Azure sells are not visible.
import { POOL_LABEL, ZONE_LABEL } from "../../core/labels";
import {
  admits,
  intersect,
  isSatisfiable,
  requirementsOf,
  type Requirements,
} from "../../core/requirements";
import { getOrCreate } from "../model/get-or-create";
import type { Pool } from "../model/node";
import {
  accepts,
  asExpressions,
  isEmpty,
  oneOf,
  type Expression,
  type Rule,
} from "../model/node-selector";
import {
  acceptZone,
  isAboutZones,
  REGION_LABEL,
  REGIONAL,
  regionOfZone,
  zonesNamedIn,
} from "../model/zones";

export const HOSTNAME = "kubernetes.io/hostname";
export const INSTANCE_TYPE = "node.kubernetes.io/instance-type";
export const SKU_NAME = "karpenter.azure.com/sku-name";
export const ULTRA_LABEL = "karpenter.azure.com/sku-storage-ultra-ssd";

const napLabels = (names: string): string[] =>
  names.split(" ").map((name) => `karpenter.azure.com/${name}`);
const aksLabels = (names: string): string[] =>
  names.split(" ").map((name) => `kubernetes.azure.com/${name}`);

/** Of the labels that the NodePool's CRD allows, those that every VM's size gives a value. */
const ON_EVERY_VM = [
  INSTANCE_TYPE,
  ...napLabels("sku-name sku-family sku-cpu sku-memory sku-storage-premium-capable"),
  ...aksLabels("sku-cpu sku-memory"),
];
/** A pod may ask for these too of a pool that names none. Any other label, the pool must define. */
const ON_SOME_VMS = new Set([
  ULTRA_LABEL,
  ...napLabels("sku-series sku-version sku-networking-accelerated sku-storage-ephemeralos-maxsize"),
  ...napLabels("sku-gpu-name sku-gpu-manufacturer sku-gpu-count aksnodeclass"),
  ...aksLabels("cluster mode os-sku fips_enabled"),
]);
/** AKS's own labels follow from Karpenter's. */
const CAPACITY_TYPES = [
  { capacityType: "on-demand", priority: "regular" },
  { capacityType: "spot", priority: "spot" },
];
/** The name of a node yet to be made, which no expression lists. */
const UNLISTED = "\0";

const present = (key: string): Expression => ({ key, operator: "Exists", values: [] });

function expressionsOf({ metadata, spec: { template } }: Pool): Expression[] {
  const labels = { ...template.metadata.labels, [POOL_LABEL]: metadata.name };
  return [...template.spec.requirements, ...asExpressions(labels)];
}

/** What NAP makes true of any VM in the zone, whatever the pool says. */
function labelsOfAnyVmIn(zone: string): Expression[] {
  const region = regionOfZone(zone);
  return [
    ...ON_EVERY_VM.map(present),
    region ? oneOf(REGION_LABEL, [region]) : present(REGION_LABEL),
    oneOf("kubernetes.io/arch", ["amd64", "arm64"]),
    ...asExpressions({
      [HOSTNAME]: UNLISTED,
      "kubernetes.io/os": "linux",
      "karpenter.sh/registered": "true",
      "karpenter.sh/initialized": "true",
      "karpenter.azure.com/placement-scope": zone === REGIONAL ? "regional" : "zonal",
    }),
  ];
}

const offers = new WeakMap<Pool, Map<string, Requirements[]>>();

/** The labels that the pool's nodes can have in a zone: one set for each capacity type. */
function offersOf(pool: Pool, zone: string): Requirements[] {
  const offer = ({ capacityType, priority }: (typeof CAPACITY_TYPES)[number]): Requirements =>
    requirementsOf([
      ...expressionsOf(pool).filter((each) => !isAboutZones(each)),
      ...labelsOfAnyVmIn(zone),
      oneOf("karpenter.sh/capacity-type", [capacityType]),
      ...aksLabels("scalesetpriority priority").map((key) => oneOf(key, [priority])),
    ]);
  const byZone = getOrCreate(offers, pool, () => new Map());
  return getOrCreate(byZone, zone, () => CAPACITY_TYPES.map(offer));
}

/** Why Karpenter starts no node from this pool for any pod. */
export function whyStartsNoNode({ metadata, spec, status }: Pool): string | undefined {
  if (metadata.deletionTimestamp) return "is being deleted";
  if (spec.replicas !== undefined) return "has a fixed number of nodes";
  const isUnready = status.conditions.some(
    ({ type, status }) => type === "Ready" && status !== "True",
  );
  return isUnready ? "is not Ready" : undefined;
}

export function zonesOfPool(pool: Pool, known: string[]): string[] {
  const expressions = expressionsOf(pool);
  const own = requirementsOf(expressions).get(ZONE_LABEL);
  const isNap = (pool.spec.template.spec.nodeClassRef?.kind ?? "AKSNodeClass") === "AKSNodeClass";
  const offered = new Set([...known, ...zonesNamedIn(expressions), ...(isNap ? [REGIONAL] : [])]);
  return [...offered].filter((zone) => !own || admits(own, zone));
}

/** Whether the pool can label a node in `zone` so that it matches every rule. */
export function canMatch(pool: Pool, rules: Rule[], zone: string): boolean {
  const choices = rules.map((rule) => choicesIn(rule, zone));
  const search = (offer: Requirements, chosen: Expression[], index: number): boolean =>
    canLabel(offer, chosen) &&
    (choices[index]?.some((choice) => search(offer, [...chosen, ...choice], index + 1)) ?? true);
  return offersOf(pool, zone).some((offer) => search(offer, [], 0));
}

/** What each term that allows the zone asks besides. Equal ones count once, or they would multiply. */
function choicesIn(rule: Rule, zone: string): Expression[][] {
  const choices = rule
    .filter((term) => !isEmpty(term) && acceptZone(term.matchExpressions, zone))
    .filter((term) => term.matchFields.every((wanted) => accepts(wanted, UNLISTED)))
    .map((term) => term.matchExpressions.filter((wanted) => !isAboutZones(wanted)));
  return [...new Map(choices.map((choice) => [JSON.stringify(choice), choice])).values()];
}

function canLabel(offer: Requirements, wanted: Expression[]): boolean {
  const all = requirementsOf(wanted, offer);
  const [type, name] = [all.get(INSTANCE_TYPE), all.get(SKU_NAME)];
  // Both labels hold the size's name.
  if (type && name && !isSatisfiable(intersect(type, name))) return false;
  return [...all].every(([key, requirement]) =>
    offer.has(key) || ON_SOME_VMS.has(key) ? isSatisfiable(requirement) : requirement.admitsAbsence,
  );
}
