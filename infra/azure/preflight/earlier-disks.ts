// After a destroy no state remembers the groups that `diskResourceGroup` once named, but their disks do.
import type { Resource } from "@pulumi/pulumi";
import { z } from "zod";
import { CLUSTER_TAG } from "../../../core/disk-tags";
import { warning, type Finding } from "../../pulumi/findings";
import { isSameName, nodeResourceGroupOf, partsOfId } from "../../settings";
import { resourceManager } from "../caller";
import { diskRoleCommand } from "../disk-role-command";
import type { Facts } from "../guard/facts";

const DEADLINE_MS = 9_500;
const MOST_NAMED = 5;

const disk = z.object({ id: z.string(), tags: z.record(z.string(), z.string()).nullish() });

/** A name alone does not prove that a disk was this cluster's, so the role is the user's to grant. */
export async function checkEarlierDisks(
  { spec, subscriptionId, prior }: Facts,
  parent: Resource,
): Promise<Finding[]> {
  const { clusterName, resourceGroupName, diskResourceGroup } = spec;
  // A replacement keeps the roles that the state has.
  if (!clusterName || !resourceGroupName || prior.cluster) return [];
  const path = `/subscriptions/${subscriptionId}/providers/Microsoft.Compute/disks?api-version=2025-01-02`;
  const disks = await resourceManager(parent, Date.now() + DEADLINE_MS)
    .then((azure) => azure.list(path, disk))
    .catch(() => []);
  const stranded = disks
    .filter(({ tags }) => tags?.[CLUSTER_TAG] === clusterName)
    .map(({ id }) => partsOfId(id))
    .filter((parts) => !isSameName(parts.resourceGroupName, diskResourceGroup));
  const nodeGroup = nodeResourceGroupOf(resourceGroupName, clusterName);
  return [...Map.groupBy(stranded, (parts) => parts.resourceGroupName.toLowerCase())].map(
    ([group, inGroup]) => {
      const names = inGroup.slice(0, MOST_NAMED).map(({ name }) => name);
      return warning(
        `The group ${group} holds disks of an earlier cluster called ${clusterName}: ${names.join(", ")}${inGroup.length > MOST_NAMED ? " and more" : ""}. ` +
          `The new cluster can attach them only with a role there. Grant it after this run: ${diskRoleCommand(group, { subscriptionId, nodeGroup })}`,
      );
    },
  );
}
