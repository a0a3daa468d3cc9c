// A stack on an existing cluster makes nothing in Azure, so the role on the disk group is the user's to grant.
import { field } from "../../core";
import { diskRoleCommand } from "../azure/disk-role-command";
import type { ClusterClient } from "../kubernetes/client";
import { error, warning, type Finding } from "../pulumi/findings";
import { storedResources } from "../state/stored-state";
import { isSameName, partsOfId } from "../settings";

/** A node's provider ID names the node resource group. */
export function roleCommand(
  group: string,
  providerId = "azure:///subscriptions/SUBSCRIPTION/resourceGroups/NODE-RESOURCE-GROUP",
): string {
  const { subscriptionId, resourceGroupName } = partsOfId(providerId.replace("azure://", ""));
  return diskRoleCommand(group, { subscriptionId, nodeGroup: resourceGroupName });
}

/** Until the stack has a class in that group. */
export async function checkDiskGroup(client: ClusterClient, group: string): Promise<Finding[]> {
  const inUse = (await storedResources()).some(
    ({ outputs }) => field(outputs.parameters, "resourceGroup") === group,
  );
  if (inUse) return [];
  const nodes = await client.list("/api/v1/nodes").catch(() => []);
  const providerId = nodes
    .map(({ spec }) => String(field(spec, "providerID")))
    .find((id) => id.startsWith("azure:///"));
  if (
    providerId &&
    isSameName(group, partsOfId(providerId.replace("azure://", "")).resourceGroupName)
  ) {
    return [
      error(
        `diskResourceGroup names ${group}, the node resource group, which AKS deletes with the cluster. Name a group of your own.`,
      ),
    ];
  }
  return [
    warning(
      `The cluster can make disks in ${group} only with a role there. Grant it once: ${roleCommand(group, providerId)}`,
    ),
  ];
}
