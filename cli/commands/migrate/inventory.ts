// Reads what a plan is made from.
import { z } from "zod";
import type { Api } from "../../read/api";
import { nodeGroupOf } from "../../model/azure-disk";
import {
  claim,
  claimsPath,
  metadata,
  strings,
  volume,
  VOLUMES,
  type Claim,
  type Volume,
} from "../../model/objects";
import type { Journals as Repairs } from "../../operation/merge/journal";
import type { StorageSetup } from "../../model/eligibility";
import type { Journals, Migration } from "./journal";
import { node, NODES, type Node } from "./nodes";

const storageClass = z.object({
  metadata,
  provisioner: z.string(),
  parameters: strings.optional(),
  reclaimPolicy: z.string().default("Delete"),
  volumeBindingMode: z.string().optional(),
  allowedTopologies: z
    .array(
      z.object({
        matchLabelExpressions: z
          .array(z.object({ key: z.string(), values: z.array(z.string()) }))
          .default([]),
      }),
    )
    .default([]),
});
export type StorageClass = z.output<typeof storageClass>;

export interface Inventory extends StorageSetup<StorageClass> {
  volumes: Map<string, Volume>;
  nodes: Node[];
  /** The volumes that have a repair's journal. */
  beingRepaired: string[];
}

export async function readInventory(api: Api, repairs: Repairs): Promise<Inventory> {
  const [volumes, classes, nodes, journals] = await Promise.all([
    api.list(VOLUMES, volume),
    api.list("/apis/storage.k8s.io/v1/storageclasses", storageClass),
    api.list(NODES, node),
    repairs.list(),
  ]);
  return {
    volumes: new Map(volumes.map((each) => [each.metadata.name, each])),
    classes,
    nodes,
    nodeGroup: nodeGroupOf(nodes),
    beingRepaired: journals.map(({ subject }) => subject),
  };
}

/** The claims of one namespace, and its migrations. A claim that is being replaced is only in the second. */
export interface NamespaceClaims {
  namespace: string;
  claims: Claim[];
  migrations: Migration[];
  /** The first claims of journals that cannot be opened. */
  unreadable: string[];
}

/** Of the given namespaces, or else of all. */
export async function readNamespaceClaims(
  api: Api,
  journals: Journals,
  namespaces?: string[],
): Promise<NamespaceClaims[]> {
  // Claims first: one that a second run deletes in between is then in its journal.
  const paths = namespaces?.map(claimsPath) ?? ["/api/v1/persistentvolumeclaims"];
  const claims = (await Promise.all(paths.map((path) => api.list(path, claim)))).flat();
  const stored = (await journals.list()).map(({ subject, content }) => {
    const [namespace = "", first = ""] = subject.split("/");
    return { namespace, first, content };
  });
  const byNamespace = Map.groupBy(claims, ({ metadata }) => metadata.namespace ?? "");
  const all =
    namespaces ??
    [...new Set([...byNamespace.keys(), ...stored.map(({ namespace }) => namespace)])].sort();
  return all.map((namespace) => {
    const own = stored.filter((journal) => journal.namespace === namespace);
    return {
      namespace,
      claims: byNamespace.get(namespace) ?? [],
      migrations: own.flatMap(({ content }) => content ?? []),
      unreadable: own.flatMap(({ first, content }) => (content ? [] : [first])),
    };
  });
}
