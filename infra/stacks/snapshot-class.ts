import { warn } from "../pulumi/findings";
import { type ClusterClient, type Connect } from "../kubernetes/client";
import { beforeFirstCreation, isOwn } from "../kubernetes/ownership";
import { SNAPSHOT_CLASS } from "../kubernetes/storage-classes";

const { metadata } = SNAPSHOT_CLASS;

/** Whether the cluster can take the stack's snapshot class. If not, the stack goes on without it. */
export async function mayMakeSnapshotClass(connect: Connect, ownerId?: string): Promise<boolean> {
  const obstacle = await beforeFirstCreation(SNAPSHOT_CLASS, connect, (client) =>
    obstacleIn(client, ownerId),
  );
  if (obstacle) warn(`The stack makes no snapshot class, because ${obstacle}.`);
  return !obstacle;
}

async function obstacleIn(client: ClusterClient, ownerId?: string): Promise<string | undefined> {
  if (!(await client.serves("snapshot.storage.k8s.io")))
    return "the cluster has no snapshot controller";
  const found = await client.findObject(SNAPSHOT_CLASS);
  return found && !(await isOwn(found, ownerId))
    ? `${metadata.name} exists and is not its own. Check that snapshots of that class outlive the cluster`
    : undefined;
}
