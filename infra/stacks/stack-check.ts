// The deletion checks of a stack. One depends on everything else, so a destroy deletes it first. An `up`
// that fails never gets to that one, so each resource that can be a loss has a check of its own too.
import { setImmediate as nextTurn } from "node:timers/promises";
import * as pulumi from "@pulumi/pulumi";
import { field } from "../../core";
import { letGo } from "../losses/before-up";
import { DeletionCheck, type DeletionCheckArgs } from "../losses/deletion-check";
import type { Holding } from "../losses/holding";
import { holdingsOfStack, KINDS } from "../losses/kinds";
import { componentType, shortHash } from "../names";
import { askEngine, hasEngine, lateCreations } from "../pulumi/engine";
import { knownValue } from "../pulumi/inputs";
import { runError } from "../pulumi/run-error";
import { storedResource, type StoredResource } from "../state/stored-resource";
import { qualifiedStackName } from "../state/stored-state";
import { TYPES } from "../state/types";

interface Registered {
  type: string;
  resource: pulumi.Resource;
  isDeleted: boolean;
}

export type StackCheckArgs = Pick<DeletionCheckArgs, "existing" | "kubeconfig"> & {
  /** These two are for an existing cluster. */
  fix?: Holding;
  ownerId?: pulumi.Input<string>;
};

/** Call it before any resource is made, and call what it returns after the last. */
export function watchResources(): (args: StackCheckArgs) => void {
  if (!hasEngine()) return () => undefined;
  const registered: Registered[] = [];
  let resolve: (args: StackCheckArgs) => void;
  const known = new Promise<StackCheckArgs>((settle) => (resolve = settle));
  const ownChecks: Promise<unknown>[] = [];
  pulumi.runtime.registerStackTransformation(({ resource, type, name, opts }) => {
    if (name === STACK && resource instanceof DeletionCheck) return undefined;
    const each = { type, resource, isDeleted: !opts.retainOnDelete && !opts.id };
    registered.push(each);
    if (isOfInterest(each))
      ownChecks.push(known.then((args) => checkAlone(each, opts.protect, args)));
    return undefined;
  });
  return (args) => {
    resolve(args);
    const { fix, ownerId, ...ofCluster } = args;
    const all = whole(() => registered, ownChecks);
    const entries = pulumi.output(all.then((each) => each.filter(isOfInterest).map(entryOf)));
    const holdings = pulumi
      .all([entries, ownerId])
      .apply(([stored, id]) => [...(fix ? [fix] : []), ...holdingsIn(stored, id)]);
    const dependsOn = all.then((each) =>
      each
        .map(({ resource }) => resource)
        .filter((resource) => pulumi.CustomResource.isInstance(resource)),
    );
    const released = all.then(() => letGo());
    failUnlessRegistered(
      new DeletionCheck(STACK, { ...ofCluster, holdings, released }, { dependsOn }),
    );
  };
}

const STACK = "stack";

/** The cluster and its group have their checks from NapCluster. */
const HAS_OWN_CHECK: Holding["kind"][] = ["cluster", "group"];

async function checkAlone(
  one: Registered,
  protect: boolean | undefined,
  { fix, ownerId, existing, kubeconfig }: StackCheckArgs,
): Promise<void> {
  // In the stack's own cluster, objects go with the cluster and not one by one.
  if (one.type.startsWith("kubernetes:") && !fix) return;
  const urn = (await knownValue(one.resource.urn)) ?? "";
  const alone = (entry: StoredResource, id?: string): Holding[] =>
    holdingsIn(withItsComponent(entry), id).filter(({ kind }) => !HAS_OWN_CHECK.includes(kind));
  // A preview does not know a new resource's ID, and must still show its check.
  const [holding] = alone(storedResource(urn, { id: "/subscriptions/" }));
  if (!holding || !pulumi.CustomResource.isInstance(one.resource)) return;
  const holdings = pulumi.all([entryOf(one), ownerId]).apply(([entry, id]) => alone(entry, id));
  const name = `${holding.kind}-${shortHash(urn.split("::").slice(2))}`;
  new DeletionCheck(name, { holdings, existing, kubeconfig }, { dependsOn: one.resource, protect });
}

/** A component's children that hold something are named as the component is. */
function withItsComponent(entry: StoredResource): StoredResource[] {
  const { urn, type, parentTypes } = entry;
  return parentTypes.length > 0
    ? [storedResource(urn.replace(`$${type}::`, "::"), {}), entry]
    : [entry];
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
    if (isRegistered || code !== 0) return;
    // After a failed step the engine answers no more, and has reported that step.
    void askEngine("readStackResourceOutputs", { stackName: qualifiedStackName() }).then(
      () => Promise.reject(runError(STALLED)),
      () => undefined,
    );
  });
}

const STALLED =
  "The program has stopped before it made all of its resources, so this run deletes nothing. If you have an extension, look there for a promise that never settles.";

/** Some resources are made in an `apply`, so the list is whole only once all on it have been registered. */
async function whole(
  list: () => Registered[],
  ownChecks: Promise<unknown>[],
): Promise<Registered[]> {
  let seen = -1;
  for (await nextTurn(); seen < list().length; await nextTurn()) {
    seen = list().length;
    // The children of a chart or of a group of manifests become known with its output `resources`.
    const outputs = list().flatMap(({ resource }) => [resource.urn, field(resource, "resources")]);
    await Promise.all(
      [...outputs, ...lateCreations(), ...ownChecks].map((each) => knownValue(each)),
    );
  }
  return list();
}

const OF_INTEREST: string[] = [TYPES.release, TYPES.namespace, TYPES.claim];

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

function holdingsIn(stored: StoredResource[], ownerId?: string): Holding[] {
  return holdingsOfStack(stored.toSorted((a, b) => a.urn.localeCompare(b.urn, "en")))
    .filter(({ kind }) => KINDS[kind].inDestroy !== "never")
    .map((holding) => (holding.kind === "certManager" ? { ...holding, ownerId } : holding));
}
