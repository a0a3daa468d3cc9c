import { fateOfDisks, howToPermit, permits, tokenFor } from "../azure/guard/tokens";
import { runError } from "../pulumi/run-error";
import type { Settings } from "../settings";
import { ofKind, storedResources, textOf } from "../pulumi/stored-state";

/** Setting existingCluster takes a stack's own cluster and group out of the program, and so deletes them. */
export async function checkOwnership({ existingCluster, replaceCluster }: Settings): Promise<void> {
  const stored = await storedResources();
  const [[cluster], [group]] = [ofKind(stored, "ManagedCluster"), ofKind(stored, "ResourceGroup")];
  if (!cluster && !group) return;
  const token = tokenFor(existingCluster, textOf(cluster, "resourceUID"), textOf(group, "id"));
  if (permits(replaceCluster, token)) return;
  const diskRole = ofKind(stored, "RoleAssignment").find(({ name }) => name.includes("-disks-"));
  const fate = cluster
    ? fateOfDisks(
        textOf(cluster, "nodeResourceGroup") ?? "",
        textOf(diskRole, "scope")?.split("/").at(-1),
      )
    : "That deletes its resource group, with all that is in it.";
  throw runError(
    "Refused to set existingCluster on a stack that has a cluster of its own; use a new stack. " +
      `${fate} ${howToPermit(token)}`,
  );
}
