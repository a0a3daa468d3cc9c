// When a replacement stops while it fills the new cluster, the state still has the old cluster's
// objects, but no longer their provider. The engine asks for that provider before it makes an object
// with `deleteBeforeReplace` again, though nothing is left to delete, and so could never go on.
import * as pulumi from "@pulumi/pulumi";
import { field } from "../../core";
import { withLateOptions } from "../pulumi/hooks";
import { knownValue } from "../pulumi/inputs";
import { storedResources } from "../state/stored-state";
import { isSameObject, KUBE_SYSTEM, type Connect } from "./client";
import { askCluster } from "./ownership";

/** Turns `deleteBeforeReplace` off for an object that went with an earlier cluster. */
export function skipDeletionOfLostObjects(connect: Connect): pulumi.ResourceTransformation {
  return ({ type, props, opts }) => {
    if (!type.startsWith("kubernetes:") || !field(opts, "deleteBeforeReplace")) return undefined;
    const late = withLateOptions(async () =>
      (await isOlderThanCluster(props, connect)) ? { deleteBeforeReplace: false } : {},
    );
    return { props, opts: pulumi.mergeOptions(opts, late) };
  };
}

const creationOf = (metadata: unknown): number =>
  Date.parse(String(field(metadata, "creationTimestamp")));

async function isOlderThanCluster(
  { apiVersion, kind, metadata }: pulumi.Inputs,
  connect: Connect,
): Promise<boolean> {
  const wanted = await knownValue({ apiVersion, kind, metadata });
  const stored = (await storedResources()).find(({ outputs }) => isSameObject(outputs, wanted));
  if (!stored) return false;
  const first = await askCluster(connect, (client) => client.find(KUBE_SYSTEM));
  return creationOf(stored.outputs.metadata) < creationOf(first?.metadata);
}
