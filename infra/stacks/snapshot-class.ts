import * as pulumi from "@pulumi/pulumi";
import { messageOf } from "../../core";
import { pathOfObject, type ClusterClient } from "../kubernetes/client";
import { SNAPSHOT_CLASS } from "../kubernetes/storage-classes";
import { hasEngine } from "../pulumi/engine";
import { runError } from "../pulumi/run-error";
import { storedResources } from "../pulumi/stored-state";
import { isOwn, type Connect } from "./takeover";

const { metadata } = SNAPSHOT_CLASS;

/** Whether the cluster can take the stack's snapshot class. If not, the stack goes on without it. */
export async function hasRoomForSnapshotClass(connect: Connect): Promise<boolean> {
  const isStored = (await storedResources()).some(
    ({ outputs }) => pathOfObject(outputs) === pathOfObject(SNAPSHOT_CLASS),
  );
  if (isStored || !hasEngine()) return true;
  const obstacle = await connect()
    .then((client) => client && obstacleIn(client))
    .catch((error: unknown) => {
      // A preview may lack the right to look. The update then does.
      if (pulumi.runtime.isDryRun()) return undefined;
      throw runError(
        `Cannot check what the cluster holds: ${messageOf(error)}. Run pulumi up again.`,
      );
    });
  if (obstacle) await pulumi.log.warn(`The stack makes no snapshot class, because ${obstacle}.`);
  return !obstacle;
}

async function obstacleIn(client: ClusterClient): Promise<string | undefined> {
  if (!(await client.serves("snapshot.storage.k8s.io")))
    return "the cluster has no snapshot controller";
  const found = await client.find(pathOfObject(SNAPSHOT_CLASS) ?? "");
  return found && !(await isOwn(found))
    ? `${metadata.name} exists and is not its own. Check that snapshots of that class outlive the cluster`
    : undefined;
}
