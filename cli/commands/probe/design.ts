import { randomBytes } from "node:crypto";
import { z } from "zod";
import { ZONE_LABEL } from "../../../core/labels";
import { metadata } from "../../model/metadata";
import { missingRights, type Right } from "../../operation/rights";
import { hasStatus, type Api } from "../../read/api";
import { NODE_POOLS, nodePool, PROBE_LABEL, type Experiment, type NodePool } from "./objects";

export interface DesignOptions {
  namespace?: string;
  nodePool?: string;
  zones?: string;
}

const probeRights = (namespace: string): Right[] => [
  { group: "karpenter.sh", resource: "nodepools", verbs: ["list", "create", "delete"] },
  { group: "karpenter.sh", resource: "nodeclaims", verbs: ["list", "delete"] },
  { resource: "persistentvolumes", verbs: ["create", "delete"] },
  { resource: "persistentvolumeclaims", namespace, verbs: ["create", "delete"] },
  { resource: "pods", namespace, verbs: ["create", "delete"] },
  { resource: "events", namespace, verbs: ["list"] },
];

/** Chooses the pool to copy and the two zones. Changes nothing. */
export async function design(api: Api, options: DesignOptions): Promise<Experiment> {
  const { namespace = api.namespace } = options;
  const missing = await missingRights(api, probeRights(namespace));
  if (missing.length > 0) throw new Error(`you lack the right to ${missing.join(", ")}`);

  const model = await modelPool(api, options.nodePool);
  const [first, second] = new Set(
    await (options.zones ? givenZones(api, model, options.zones) : zonesOf(api, model)),
  );
  if (!first || !second)
    throw new Error("two zones are needed. Give them, as in --zones eastus2-1,eastus2-2");
  const id = `pv-zone-fix-probe-${randomBytes(3).toString("hex")}`;
  return { id, namespace, zones: [first, second], model };
}

async function modelPool(api: Api, name: string | undefined): Promise<NodePool> {
  const pools = await api.list(NODE_POOLS, nodePool).catch((error: unknown) => {
    throw hasStatus(error, 404) ? new Error("this cluster has no Karpenter") : error;
  });
  const model = pools.find((pool) =>
    name ? pool.metadata.name === name : !pool.metadata.labels[PROBE_LABEL],
  );
  if (!model)
    throw new Error(
      `there is no NodePool ${name ?? "at all"} to copy. Choose one with --node-pool`,
    );
  return model;
}

/** A zone may be given by its number, as in Azure's own commands. */
async function givenZones(api: Api, model: NodePool, text: string): Promise<string[]> {
  const zones = text
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean);
  const isNumber = (zone: string): boolean => /^\d+$/.test(zone);
  if (!zones.some(isNumber)) return zones;
  const region = (await zonesOf(api, model))[0]?.replace(/-\d+$/, "");
  if (region) return zones.map((zone) => (isNumber(zone) ? `${region}-${zone}` : zone));
  throw new Error(
    "no pool or node shows the region. Give whole names, as in --zones eastus2-1,eastus2-2",
  );
}

async function zonesOf(api: Api, model: NodePool): Promise<string[]> {
  const { requirements } = model.spec.template.spec;
  const listed = requirements.find(({ key, operator }) => key === ZONE_LABEL && operator === "In");
  const zones =
    listed?.values ??
    (await api.list("/api/v1/nodes", z.object({ metadata }))).map(
      (node) => node.metadata.labels?.[ZONE_LABEL] ?? "",
    );
  // A node outside any zone has its fault domain's number there.
  return zones.filter((zone) => !/^\d*$/.test(zone)).sort();
}
