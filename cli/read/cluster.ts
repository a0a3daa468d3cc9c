import type { z } from "zod";
import { hasStatus, type Api } from "./api";
import { gather, KINDS, type Resource, type Snapshot } from "../model/kinds";

/** Karpenter and the cluster autoscaler say with Normal events whether they start a node. */
const EVENT_FILTERS = [
  "type=Warning",
  "reason=Nominated",
  "reason=TriggeredScaleUp",
  "reason=NotTriggerScaleUp",
];
/** Events about objects without a namespace are kept in the namespace default. */
const OF_KARPENTER = ["NodeClaim", "NodePool"].map(
  (kind) => `type=Warning,involvedObject.kind=${kind}`,
);

/** Lists what bears on the pods of one namespace, or of all. Other namespaces share their nodes. */
export async function readCluster(api: Api, namespace?: string): Promise<Snapshot> {
  const forbidden: Resource[] = [];
  let onlyNamespace: string | undefined;

  async function listEvents<Item>(type: z.ZodType<Item>): Promise<Item[]> {
    const own = EVENT_FILTERS.map((fieldSelector) =>
      api.list(pathOf("events", namespace), type, { fieldSelector }),
    );
    const shared = ((namespace ?? "default") === "default" ? [] : OF_KARPENTER).map(
      (fieldSelector) =>
        api
          .list(pathOf("events", "default"), type, { fieldSelector })
          .catch((error: unknown) => (hasStatus(error, 403) ? [] : Promise.reject(error))),
    );
    return (await Promise.all([...own, ...shared])).flat();
  }

  async function list<Item>(resource: Resource, type: z.ZodType<Item>): Promise<Item[]> {
    if (resource === "events") return listEvents(type);
    try {
      return await api.list(pathOf(resource), type);
    } catch (error) {
      const isNamespaced = resource === "pods" || resource === "persistentvolumeclaims";
      if (!hasStatus(error, 403) || !isNamespaced || namespace === undefined) throw error;
      onlyNamespace = namespace;
      return api.list(pathOf(resource, namespace), type);
    }
  }

  const objects = await gather(async (resource, type) => {
    try {
      return await list(resource, type);
    } catch (error) {
      if (KINDS[resource].apiVersion.startsWith("karpenter") && hasStatus(error, 404)) return [];
      if (resource === "pods" || !hasStatus(error, 403)) throw error;
      forbidden.push(resource);
      return [];
    }
  });
  return { objects, forbidden: forbidden.sort(), onlyNamespace };
}

function pathOf(resource: Resource, namespace?: string): string {
  const { apiVersion } = KINDS[resource];
  const scope = namespace === undefined ? "" : `/namespaces/${encodeURIComponent(namespace)}`;
  return `/${apiVersion === "v1" ? "api" : "apis"}/${apiVersion}${scope}/${resource}`;
}
