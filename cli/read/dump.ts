import { field } from "../../core";
import { POOL_LABEL } from "../../core/labels";
import { claimsOf } from "../model/pod";
import { isKind, parseObject, readObjects, withRemedy, type Found } from "./files/objects";
import { gather, KINDS, type Objects, type Resource, type Snapshot } from "../model/kinds";
import { DUMP_COMMAND } from "../commands/explain/unchecked";

/** Undefined if a file could not be read, which has then been reported. */
export async function readFiles(paths: string[]): Promise<Snapshot | undefined> {
  const found = await readObjects(paths, DUMP_COMMAND, (each) => [each]);
  return found && snapshotOf(found);
}

export async function snapshotOf(found: Found[]): Promise<Snapshot> {
  const own = found.filter(({ object }) => !isNamesake(object));
  const byKind = [...Map.groupBy(own, ({ kind }) => kind)];
  const objects = await gather((resource, type) =>
    withRemedy(`Use the output of ${DUMP_COMMAND}`, () =>
      byKind
        .flatMap(([kind, all]) => (isKind(kind, KINDS[resource].kind) ? all : []))
        .map((each) => parseObject(each, type)),
    ),
  );
  return { objects, forbidden: [], omitted: omittedFrom(objects) };
}

/** Other projects have a Node or a NodePool too. */
function isNamesake(object: unknown): boolean {
  const [group, version] = String(field(object, "apiVersion")).split("/");
  const groups = ["storage.k8s.io", "events.k8s.io", "karpenter.sh"];
  return version !== undefined && !groups.includes(group ?? "");
}

/**
 * A file does not say which kinds were asked for, and `kubectl cluster-info dump` leaves out all
 * storage. So a kind without objects counts as left out where the other objects imply some.
 */
function omittedFrom({ pods, claims, volumes, classes, nodes, pools }: Objects): Resource[] {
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
