// A cluster as a source of objects.
import type { z } from "zod";
import type { Query } from "../../core/kube";
import { HOLD_MARK } from "../model/marks";
import { anything } from "../model/metadata";
import { KINDS, type Resource } from "../model/snapshot";
import { hasStatus, ifAllowed, type Api } from "./api";
import { inNamespace, named } from "./paths";
import type { Source, SourceOptions } from "./source";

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

/** A cluster may lack Karpenter, or be older than admission policies. */
const MAY_BE_UNKNOWN: Resource[] = ["nodepools", "nodeclaims", "validatingadmissionpolicies"];

export function clusterSource(api: Api, onProgress?: SourceOptions["onProgress"]): Source {
  async function listEvents<Item>(type: z.ZodType<Item>, namespace?: string): Promise<Item[]> {
    const own = EVENT_FILTERS.map((fieldSelector) =>
      api.list(pathOf("events", namespace), type, { fieldSelector }),
    );
    const shared = ((namespace ?? "default") === "default" ? [] : OF_KARPENTER).map(
      async (fieldSelector) =>
        (await ifAllowed(api.list(pathOf("events", "default"), type, { fieldSelector }))) ?? [],
    );
    return (await Promise.all([...own, ...shared])).flat();
  }

  return {
    namespace: api.namespace,
    list(resource, { namespace, fieldSelector } = {}) {
      const { type } = KINDS[resource];
      if (resource === "events") return ifAllowed(listEvents(type, namespace));
      const query: Query = {
        ...(fieldSelector && { fieldSelector }),
        ...(resource === "validatingadmissionpolicies" && { labelSelector: HOLD_MARK }),
      };
      return ifAllowed(
        api
          .list(pathOf(resource, namespace), type, query, (count) => onProgress?.(resource, count))
          .catch((error: unknown) =>
            hasStatus(error, 404) && MAY_BE_UNKNOWN.includes(resource) ? [] : Promise.reject(error),
          ),
      );
    },
    hasNamespace: (name) =>
      ifAllowed(api.find(named("/api/v1/namespaces", name), anything).then(Boolean)),
  };
}

function pathOf(resource: Resource, namespace?: string): string {
  const { apiVersion, isNamespaced } = KINDS[resource];
  const group = `/${apiVersion === "v1" ? "api" : "apis"}/${apiVersion}`;
  return isNamespaced && namespace !== undefined
    ? inNamespace(namespace, resource, group)
    : `${group}/${resource}`;
}
