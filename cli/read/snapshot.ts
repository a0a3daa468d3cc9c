// Reads what a command needs into one snapshot.
import { POOL_LABEL } from "../../core/labels";
import { claimsOf } from "../model/pod";
import {
  KINDS,
  noObjects,
  type ItemOf,
  type Objects,
  type Resource,
  type Snapshot,
} from "../model/snapshot";
import { connect } from "./api";
import { clusterSource } from "./cluster";
import { readDiskLists } from "./disk-list";
import { readDump } from "./dump";
import { lackOfRight, type Source, type SourceOptions } from "./source";

/** Undefined if a file could not be read, which has then been reported. */
export const openSource = async (
  options: SourceOptions,
  resources: Resource[],
): Promise<Source | undefined> =>
  options.filename
    ? readDump(options.filename, resources)
    : clusterSource(connect(options), options.onProgress);

export interface Reading {
  /** Without the right to list the first, nothing can be said. */
  resources: Resource[];
  /** What the question is about. Other namespaces share its nodes and disks, and are read if they may be. */
  namespace?: string;
  /** The files of --disks. */
  disks?: string[];
}

export async function readSnapshot(
  source: Source,
  { resources, namespace, disks }: Reading,
): Promise<Snapshot> {
  const forbidden: Resource[] = [];
  let onlyNamespace: string | undefined;
  const listedDisks = await readDiskLists(disks);

  async function listAll<Name extends Resource>(
    resource: Name,
  ): Promise<ItemOf<Name>[] | undefined> {
    if (resource === "events") return source.list(resource, { namespace });
    const all = await source.list(resource);
    if (all || namespace === undefined || !KINDS[resource].isNamespaced) return all;
    if (resource !== "statefulsets") onlyNamespace = namespace;
    return source.list(resource, { namespace });
  }

  const objects = noObjects();
  await Promise.all(
    resources.map(async (resource) => {
      const items = await listAll(resource);
      if (items) Object.assign(objects, { [resource]: items });
      else if (resource === resources[0]) throw lackOfRight(resource, namespace);
      else forbidden.push(resource);
    }),
  );
  const omitted = source.dumpCommand
    ? omittedFrom(objects).filter((each) => resources.includes(each))
    : [];
  return { objects, listedDisks, forbidden: forbidden.sort(), omitted, onlyNamespace };
}

/**
 * A file does not say which kinds were asked for, and `kubectl cluster-info dump` leaves out all
 * storage. So a kind without objects counts as left out where the other objects imply some.
 */
function omittedFrom(objects: Objects): Resource[] {
  const { pods, nodes, nodepools: pools, storageclasses: classes } = objects;
  const { persistentvolumeclaims: claims, persistentvolumes: volumes } = objects;
  const hasStorage = claims.length + volumes.length + classes.length > 0;
  const needsStorage = !hasStorage && pods.some((pod) => claimsOf(pod).length > 0);
  const isBound = claims.some(({ status }) => status.phase === "Bound");
  const kinds: [Resource, unknown[], boolean][] = [
    [
      "persistentvolumeclaims",
      claims,
      needsStorage || volumes.some(({ status }) => status.phase === "Bound"),
    ],
    ["persistentvolumes", volumes, needsStorage || isBound],
    // AKS always has classes of its own.
    [
      "storageclasses",
      classes,
      needsStorage || claims.some(({ spec }) => spec.storageClassName && !spec.volumeName),
    ],
    [
      "nodes",
      nodes,
      pods.some(({ spec }) => spec.nodeName) || (pods.length > 0 && pools.length === 0),
    ],
    ["nodepools", pools, nodes.some(({ metadata }) => POOL_LABEL in metadata.labels)],
  ];
  return kinds.flatMap(([kind, all, isImplied]) => (all.length === 0 && isImplied ? kind : []));
}
