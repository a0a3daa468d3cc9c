// The deletion check of a whole stack. It depends on everything else, so a destroy deletes it first.
import { setImmediate as nextTurn } from "node:timers/promises";
import * as pulumi from "@pulumi/pulumi";
import { field } from "../../core";
import { DeletionCheck, type DeletionCheckArgs } from "../losses/deletion-check";
import type { Holding } from "../losses/holding";
import { holdingsOfStack, KINDS } from "../losses/kinds";
import { componentType } from "../names";
import { hasEngine, lateCreations } from "../pulumi/engine";
import { knownValue } from "../pulumi/inputs";
import { runError } from "../pulumi/run-error";
import { storedResource, type StoredResource } from "../state/stored-resource";
import { TYPES } from "../state/types";

interface Registered {
  type: string;
  resource: pulumi.Resource;
  isDeleted: boolean;
}

export type StackCheckArgs = Omit<DeletionCheckArgs, "holdings"> & { fix?: pulumi.Input<Holding> };

/** Call it before any resource is made, and call what it returns after the last. */
export function watchResources(): (args: StackCheckArgs) => void {
  if (!hasEngine()) return () => undefined;
  const registered: Registered[] = [];
  pulumi.runtime.registerStackTransformation(({ resource, type, opts }) => {
    registered.push({ type, resource, isDeleted: !opts.retainOnDelete && !opts.id });
    return undefined;
  });
  return ({ fix, ...args }) => {
    const check: pulumi.Resource[] = [];
    const all = whole(() => registered.filter(({ resource }) => !check.includes(resource)));
    const entries = pulumi.output(all.then((each) => each.filter(isOfInterest).map(entryOf)));
    const holdings = pulumi
      .all([entries, fix])
      .apply(([stored, ofCluster]) => [...(ofCluster ? [ofCluster] : []), ...holdingsIn(stored)]);
    const dependsOn = all.then((each) =>
      each
        .map(({ resource }) => resource)
        .filter((resource) => pulumi.CustomResource.isInstance(resource)),
    );
    const last = new DeletionCheck("stack", { ...args, holdings }, { dependsOn });
    check.push(last);
    failUnlessRegistered(last);
  };
}

/**
 * A program that waits for a promise which never settles runs out of work. Pulumi takes that for its
 * end, and deletes all that it has not registered by then, unless it has an exit code.
 */
function failUnlessRegistered(last: pulumi.Resource): void {
  let isRegistered = false;
  const settled = (): boolean => (isRegistered = true);
  void knownValue(last.urn).then(settled, settled);
  process.once("beforeExit", (code) => {
    if (!isRegistered && code === 0)
      throw runError(
        "The program has stopped before it made all of its resources, so this run deletes nothing. If you have an extension, look there for a promise that never settles.",
      );
  });
}

/** Some resources are made in an `apply`, so the list is whole only once all on it have been registered. */
async function whole(list: () => Registered[]): Promise<Registered[]> {
  let seen = -1;
  for (await nextTurn(); seen < list().length; await nextTurn()) {
    seen = list().length;
    // The children of a chart or of a group of manifests become known with its output `resources`.
    const outputs = list().flatMap(({ resource }) => [resource.urn, field(resource, "resources")]);
    await Promise.all([...outputs, ...lateCreations()].map((each) => knownValue(each)));
  }
  return list();
}

const OF_INTEREST: string[] = [TYPES.release, TYPES.certificate, TYPES.namespace, TYPES.claim];

/** A new role or object would otherwise show the check as changed too. */
const isOfInterest = ({ type, isDeleted }: Registered): boolean =>
  isDeleted &&
  type !== TYPES.role &&
  (type.startsWith("azure-native:") ||
    type.startsWith(componentType("")) ||
    OF_INTEREST.includes(type));

/** Only IDs are read, since any other output is unknown in the preview of an update. */
function entryOf({ type, resource }: Registered): pulumi.Output<StoredResource> {
  const id = pulumi.CustomResource.isInstance(resource) ? resource.id : undefined;
  return pulumi.all([resource.urn, id]).apply(([urn, known]) => {
    // The ID of an object is NAMESPACE/NAME, or its name alone.
    const [name, namespace] = type.startsWith("kubernetes:")
      ? (known?.split("/").reverse() ?? [])
      : [];
    return storedResource(urn, { id: known, metadata: { name, namespace } });
  });
}

/** A destroy deletes every Certificate of the stack's, so none of them needs cert-manager afterwards. */
function holdingsIn(stored: StoredResource[]): Holding[] {
  const sorted = stored.toSorted((a, b) => a.urn.localeCompare(b.urn, "en"));
  const certificates = sorted.flatMap(({ type, id }) => (type === TYPES.certificate && id) || []);
  return holdingsOfStack(sorted)
    .filter(({ kind }) => KINDS[kind].inDestroy !== "never")
    .map((holding) =>
      holding.kind === "certManager" ? { ...holding, own: certificates } : holding,
    );
}
