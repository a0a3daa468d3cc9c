// Whether an object in the cluster is this stack's, and may be made by it.
import * as pulumi from "@pulumi/pulumi";
import { messageOf } from "../../core";
import { OWNER_ID, OWNER_LABEL, ownerLabelValue } from "../names";
import { hasEngine } from "../pulumi/engine";
import { runError } from "../pulumi/run-error";
import { storedResources } from "../state/stored-state";
import { isSameObject, type ClusterClient, type Connect, type KubeObject } from "./client";

/**
 * By its UID in the state, or by its marks, which is all that a killed creation leaves. Two stacks may
 * have one name, so those on an existing cluster also mark their objects with an `ownerId`.
 */
export async function isOwn({ metadata }: KubeObject, ownerId?: string): Promise<boolean> {
  const hasLabel = metadata.labels[OWNER_LABEL] === ownerLabelValue();
  if (hasLabel && metadata.annotations[OWNER_ID] === ownerId) return true;
  const stored = await storedResources();
  return stored.some(({ id }) => id === metadata.uid);
}

type Question<T> = (client: ClusterClient) => Promise<T | undefined>;

/** Undefined in a preview that does not know the cluster, or may not read it. The update then asks. */
export function askCluster<T>(connect: Connect, question: Question<T>): Promise<T | undefined> {
  return connect()
    .then((client) => client && question(client))
    .catch((error: unknown) => {
      if (pulumi.runtime.isDryRun()) return undefined;
      throw runError(
        `Cannot check what the cluster holds: ${messageOf(error)}. Run pulumi up again.`,
      );
    });
}

/** Asks only while the state lacks `object`: leaving a stored one out of the program would delete it. */
export async function beforeFirstCreation<T>(
  object: object,
  connect: Connect,
  question: Question<T>,
): Promise<T | undefined> {
  const isStored = (await storedResources()).some(({ outputs }) => isSameObject(outputs, object));
  return isStored || !hasEngine() ? undefined : askCluster(connect, question);
}
