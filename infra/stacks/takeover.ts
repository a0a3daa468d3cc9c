// The stacks' providers take over an object that exists, so that a killed `up` can be finished. This
// check before each creation keeps that to the stack's own: a destroy would delete what it took.
import * as pulumi from "@pulumi/pulumi";
import { z } from "zod";
import { manifest, type ClusterClient, type Connect } from "../kubernetes/client";
import { isOwnedObject, withMarks, withOwnerLabel } from "../kubernetes/owner-label";
import { askCluster, isOwn } from "../kubernetes/ownership";
import { CERT_MANAGER_NAME, HEADROOM_NAME, OWNER_LABEL, WEBHOOK_NAME } from "../names";
import { hasEngine } from "../pulumi/engine";
import { withChecks } from "../pulumi/hooks";
import { storedResources } from "../state/stored-state";
import { TYPES } from "../state/types";

const KEPT_NAMESPACES = [CERT_MANAGER_NAME, HEADROOM_NAME, WEBHOOK_NAME];
const release = z.object({
  name: z.string().default(""),
  namespace: z.string().default("default"),
});

type Find = (client: ClusterClient, inputs: unknown) => Promise<string | undefined>;

const checking =
  (connect: Connect, find: Find) =>
  async ({ newInputs }: pulumi.ResourceHookArgs): Promise<void> => {
    const obstacle = await askCluster(connect, (client) => find(client, newInputs));
    if (obstacle) throw new Error(obstacle);
  };

const objectCheck = (connect: Connect, ownerId?: Promise<string>): pulumi.ResourceOptions =>
  withChecks("no-takeover", {
    beforeCreate: checking(connect, async (client, inputs) =>
      foreignObject(client, inputs, await ownerId),
    ),
  });

/** For the components of a stack. */
export function refuseTakeover(
  connect: Connect,
  ownerId?: Promise<string>,
): pulumi.ResourceTransformation {
  const ofObject = objectCheck(connect, ownerId);
  const ofRelease = withChecks("helm-record", {
    beforeCreate: checking(connect, (client, inputs) => stuckRelease(client, inputs, "install")),
    beforeUpdate: checking(connect, (client, inputs) => stuckRelease(client, inputs, "upgrade")),
  });
  return ({ type, props, opts }) =>
    // A patch is meant for an object that exists.
    type.startsWith("kubernetes:") && !type.endsWith("Patch")
      ? { props, opts: pulumi.mergeOptions(opts, type === TYPES.release ? ofRelease : ofObject) }
      : undefined;
}

/**
 * An extension may also make a chart or a group of manifests. The provider makes their objects, which
 * a transformation never sees and a transform does.
 */
export function forExtension(
  inCluster: pulumi.ComponentResourceOptions,
  connect: Connect,
  ownerId?: Promise<string>,
): pulumi.ComponentResourceOptions {
  const labelled = withOwnerLabel(inCluster);
  if (!hasEngine()) return labelled;
  const check = objectCheck(connect, ownerId);
  const transform: pulumi.ResourceTransform = async ({ type, props, opts }) => {
    const isChecked = !!opts.hooks?.beforeCreate?.some(({ name }) =>
      name.startsWith("no-takeover"),
    );
    if (isChecked || !isOwnedObject(type, props)) return undefined;
    return { props: withMarks(props, await ownerId), opts: pulumi.mergeOptions(opts, check) };
  };
  return pulumi.mergeOptions(labelled, { transforms: [transform] });
}

async function foreignObject(
  client: ClusterClient,
  inputs: unknown,
  ownerId?: string,
): Promise<string | undefined> {
  const { data: wanted } = manifest.safeParse(inputs);
  const found = await client.findObject(wanted);
  if (!wanted || !found || (await isOwn(found, ownerId))) return undefined;
  // Some stack of this program has left it, and none deletes it. What goes into it is checked too.
  const isKept = wanted.kind === "Namespace" && KEPT_NAMESPACES.includes(wanted.metadata.name);
  if (isKept && found.metadata.labels[OWNER_LABEL]) return undefined;
  return (
    `The ${wanted.kind} ${wanted.metadata.name} exists and is not this stack's. ` +
    "Choose another name where a setting gives it. Otherwise remove the object, or the stack that made it."
  );
}

/** Helm records a revision in a Secret before it starts, and takes no other while that one is open. */
async function stuckRelease(
  client: ClusterClient,
  inputs: unknown,
  step: "install" | "upgrade",
): Promise<string | undefined> {
  const { name, namespace } = release.parse(inputs);
  const labelSelector = `owner=helm,name=${name}`;
  const records = await client.list(`/api/v1/namespaces/${namespace}/secrets`, { labelSelector });
  const isStored = (await storedResources()).some(
    ({ type, outputs }) =>
      type === TYPES.release && outputs.name === name && outputs.namespace === namespace,
  );
  // No record may be left before an install. Only in a preview is a replacement's uninstall still to come.
  const needsNone = step === "install" && !(isStored && pulumi.runtime.isDryRun());
  const open = records
    .filter(({ metadata }) => needsNone || metadata.labels.status?.startsWith("pending"))
    .map(({ metadata }) => metadata.name);
  if (open.length === 0) return undefined;
  return (
    `Helm has a record of ${name} that is not in this stack's state. If that release is somebody ` +
    "else's, leave it. If an interrupted run has left the record behind, delete it, which leaves " +
    `the pods alone, then run pulumi up again: kubectl delete secret -n ${namespace} ${open.join(" ")}`
  );
}
