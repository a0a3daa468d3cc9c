// Reads what a plan is made from.
import type { Connection } from "../../advice/command";
import { claim, type Claim } from "../../model/claim";
import { Disks } from "../../model/disk";
import type { Node } from "../../model/node";
import { OF_DISKS } from "../../model/snapshot";
import type { RepairJournals } from "../../operation/merge/journal";
import type { Api } from "../../read/api";
import { clusterSource } from "../../read/cluster";
import { claimsPath } from "../../read/paths";
import { readSnapshot } from "../../read/snapshot";
import { lackOfRight } from "../../read/source";
import type { Journals, Migration } from "./journal";

export interface Inventory {
  disks: Disks;
  nodes: Node[];
  /** The volumes that have a repair's journal. */
  beingRepaired: string[];
  connection: Connection;
}

export async function readInventory(
  api: Api,
  repairs: RepairJournals,
  connection: Connection,
): Promise<Inventory> {
  const resources = OF_DISKS.filter((each) => each !== "persistentvolumeclaims");
  const [snapshot, journals] = await Promise.all([
    readSnapshot(clusterSource(api), { resources, disks: connection.disks }),
    repairs.list(),
  ]);
  // Only the holds are not needed for a plan.
  const [missing] = snapshot.forbidden.filter((each) => each !== "validatingadmissionpolicies");
  if (missing) throw lackOfRight(missing);
  const beingRepaired = journals.map(({ subject }) => subject);
  return { disks: new Disks(snapshot), nodes: snapshot.objects.nodes, beingRepaired, connection };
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
