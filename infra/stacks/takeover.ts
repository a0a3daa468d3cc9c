// The stacks' providers take over an object that exists, so that a killed `up` can be finished. This
// check before each creation keeps that to the stack's own: a destroy would delete what it took.
import * as pulumi from "@pulumi/pulumi";
import { z } from "zod";
import { field, messageOf } from "../../core";
import type { ClusterClient, KubeObject } from "../kubernetes/client";
import { withChecks } from "../pulumi/hooks";
import { OWNER_LABEL, ownerLabelValue } from "../names";
import { ofKind, storedResources } from "../pulumi/stored-state";

/** Undefined while a preview does not know the cluster. */
type Connect = () => Promise<ClusterClient | undefined>;

const RELEASE = "kubernetes:helm.sh/v3:Release";
const manifest = z.object({
  apiVersion: z.string(),
  kind: z.string(),
  metadata: z.object({ name: z.string(), namespace: z.string().optional() }),
});
const release = z.object({ name: z.string(), namespace: z.string() });

/** Options for the components of a stack. */
export function withoutTakeover(connect: Connect): pulumi.ComponentResourceOptions {
  const checking =
    (find: (client: ClusterClient, inputs: unknown) => Promise<string | undefined>) =>
    async ({ newInputs }: pulumi.ResourceHookArgs): Promise<void> => {
      const obstacle = await connect()
        .then((client) => client && find(client, newInputs))
        // A preview may lack the right to look. The update then does.
        .catch((error: unknown) =>
          pulumi.runtime.isDryRun()
            ? undefined
            : `Cannot check what the cluster holds: ${messageOf(error)}. Run pulumi up again.`,
        );
      if (obstacle) throw new Error(obstacle);
    };
  const ofObject = withChecks("no-takeover", { beforeCreate: checking(foreignObject) });
  const stuck = checking(stuckRelease);
  const ofRelease = withChecks("helm-record", { beforeCreate: stuck, beforeUpdate: stuck });
  const addChecks: pulumi.ResourceTransformation = ({ type, props, opts }) =>
    type.startsWith("kubernetes:")
      ? { props, opts: { ...opts, ...(type === RELEASE ? ofRelease : ofObject) } }
      : undefined;
  return { transformations: [addChecks] };
}

/** By its label, or by its UID in the state, which still holds after `pulumi stack rename`. */
async function isOwn({ metadata }: KubeObject): Promise<boolean> {
  if (metadata.labels[OWNER_LABEL] === ownerLabelValue()) return true;
  const stored = await storedResources();
  return stored.some(({ outputs }) => field(outputs.metadata, "uid") === metadata.uid);
}

function pathOf({ apiVersion, kind, metadata }: z.output<typeof manifest>): string {
  const plural = kind.toLowerCase().replace(/s$/, "se").replace(/y$/, "ie");
  const group = apiVersion.includes("/") ? "apis" : "api";
  const namespace = metadata.namespace ? `/namespaces/${metadata.namespace}` : "";
  return `/${group}/${apiVersion}${namespace}/${plural}s/${metadata.name}`;
}

async function foreignObject(client: ClusterClient, inputs: unknown): Promise<string | undefined> {
  const wanted = manifest.parse(inputs);
  const found = await client.find(pathOf(wanted));
  if (!found || (await isOwn(found))) return undefined;
  return (
    `The ${wanted.kind} ${wanted.metadata.name} exists and is not this stack's. ` +
    "Choose another name where a setting gives it. Otherwise remove the object, or the stack that made it."
  );
}

/** Helm records a revision in a Secret before it starts, and takes no other while that one is open. */
async function stuckRelease(client: ClusterClient, inputs: unknown): Promise<string | undefined> {
  const { name, namespace } = release.parse(inputs);
  const labelSelector = `owner=helm,name=${name}`;
  const records = await client.list(`/api/v1/namespaces/${namespace}/secrets`, { labelSelector });
  const isStored = ofKind(await storedResources(), "Release").length > 0;
  const open = records
    .filter(({ metadata }) => !isStored || metadata.labels.status?.startsWith("pending"))
    .map(({ metadata }) => metadata.name);
  if (open.length === 0) return undefined;
  return (
    `An interrupted run has left Helm's record of ${name} behind. Delete the record, which leaves ` +
    `the pods alone, then run pulumi up again: kubectl delete secret -n ${namespace} ${open.join(" ")}`
  );
}
