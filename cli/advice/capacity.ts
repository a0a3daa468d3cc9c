// Changes that give a pod somewhere to run.
import type { Pool } from "../model/node";
import { oneOf, type Rule } from "../model/node-selector";
import { acceptZone, REGIONAL, withoutZones, zoneLabel } from "../model/zones";
import { zoneList } from "../output/wording";
import { isFull, likelyNode, limitsReached, usedBy } from "../scheduling/limits";
import type { PodContext } from "../scheduling/mounts";
import { placesFor, rulesIn } from "../scheduling/places";
import { canMatch, zonesOfPool } from "../scheduling/pools";
import { GIB, requestsOf, type Amounts } from "../scheduling/resources";
import { jsonPatch, kubectl, mergePatch, patchPool, type Step } from "./command";

export const REQUIREMENTS = "/spec/template/spec/requirements";
export const UPDATE_SOURCE_TOO =
  "If Pulumi or git manages the pool, make the same change there, or it will be undone.";

/** A way to get a node that matches the rules in one of the zones. */
export function addZone(context: PodContext, rules: Rule[], zones: string[]): Step[] {
  const requests = requestsOf(context.pod);
  const [choice] = placesFor(context, rules.flatMap(withoutZones))
    .pools.flatMap(({ pool }) => zones.map((zone) => ({ pool, zone })))
    .filter(({ pool, zone }) => canMatch(pool, rulesIn(pool, context.pod, rules), zone))
    .map(({ pool, zone }) => ({ pool, zone, operations: widen(context, pool, zone) }))
    .filter(({ operations }) => operations.length > 0)
    .sort(
      (one, other) => Number(isFull(one.pool, requests)) - Number(isFull(other.pool, requests)),
    );
  if (!choice) return addNodes(context, zones);

  const { pool, zone, operations } = choice;
  return [
    `Let the pool ${pool.metadata.name} start nodes in ${zoneList([zone])}:`,
    patchPool(pool.metadata.name, jsonPatch(operations)),
    ...(isFull(pool, requests)
      ? raiseLimits(pool, likelyNode(pool, requests))
      : [UPDATE_SOURCE_TOO]),
    ...(zone === REGIONAL ? ["NAP starts such a node for a disk from its version 1.14."] : []),
  ];
}

function widen({ cluster }: PodContext, pool: Pool, zone: string): object[] {
  return pool.spec.template.spec.requirements.flatMap((requirement, index): object[] => {
    if (acceptZone([requirement], zone)) return [];
    const { key, operator } = requirement;
    const path = `${REQUIREMENTS}/${index}`;
    if (operator === "In")
      return [{ op: "add", path: `${path}/values/-`, value: zoneLabel(key, zone) }];
    const zones = [...zonesOfPool(pool, cluster.zones), zone];
    return [
      {
        op: "replace",
        path,
        value: oneOf(
          key,
          zones.map((each) => zoneLabel(key, each)),
        ),
      },
    ];
  });
}

function addNodes({ cluster }: PodContext, zones: string[]): Step[] {
  const where = zoneList(zones, "or");
  if (cluster.pools.size > 0) {
    return [
      `Add a NodePool in ${where} whose labels and taints suit the pod, or change the pod to suit one. To see the pools:`,
      kubectl("get", "nodepools", "-o", "yaml"),
    ];
  }
  const number = /-(\d)$/.exec(zones[0] ?? "")?.[1];
  const add = "az aks nodepool add --resource-group GROUP --cluster-name CLUSTER --node-count 1";
  const placement = number
    ? ["--name", `zone${number}`, "--zones", number]
    : ["--name", "regional"];
  return [
    `Add a node that suits the pod in ${where}, unless the cluster autoscaler has a pool there. With your cluster's GROUP and CLUSTER:`,
    [[...add.split(" "), ...placement]],
  ];
}

export function raiseLimits(pool: Pool, growth: Amounts): Step[] {
  const limits = limitsReached(pool, growth).map((name) => {
    const amount = usedBy(pool, name) + (growth.get(name) ?? 0);
    return [name, name === "memory" ? `${Math.ceil(amount / GIB)}Gi` : String(Math.ceil(amount))];
  });
  return [
    `Raise the limits of the pool ${pool.metadata.name}, so that it can start more VMs:`,
    patchPool(pool.metadata.name, mergePatch({ spec: { limits: Object.fromEntries(limits) } })),
    UPDATE_SOURCE_TOO,
  ];
}
