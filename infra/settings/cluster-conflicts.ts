// The checks across settings that components share with the stack.
import { isSameName } from "./azure-values";
import type { NodePool } from "./capacity";
import { certain, when, type Conflict, type Key } from "./conflict";
import { zoneContradictions } from "./contradictions";
import { nodeResourceGroupOf } from "./defaults";
import { networkConflicts, type NetworkSettings } from "./network-conflicts";
import { Problems } from "./problems";
import type { Settings } from "./schema";

export type ClusterSettings = NetworkSettings &
  Pick<
    Settings,
    "zones" | "systemNodePoolZones" | "diskResourceGroup" | "useExistingResourceGroup"
  > & { resourceGroupName: string; clusterName: string };

/**
 * Checks a component's parsed arguments against each other, as the settings are checked.
 * `unknown` names those that are given as Outputs; what depends on them is not checked.
 */
export function checkCluster(name: string, cluster: ClusterSettings, unknown: Key[] = []): void {
  const problems = new Problems({ [name]: cluster });
  for (const { path, allowed } of certain(clusterConflicts(cluster), unknown)) {
    problems.add([name, ...path], allowed);
  }
  problems.throwIfAny();
}

/** Checks the zones that parsed pools require. `location` is a region's name, as in `eastus2`. */
export function checkPools(
  name: string,
  pools: NodePool[],
  region: Pick<Settings, "location" | "zones">,
): void {
  const problems = new Problems({ [name]: pools });
  for (const { path, allowed } of requiredZoneConflicts({ ...region, nodePools: pools })) {
    problems.add([name, ...path.slice(1)], allowed);
  }
  problems.throwIfAny();
}

export function requiredZoneConflicts(
  settings: Pick<Settings, "location" | "zones" | "nodePools">,
): Conflict[] {
  const { location, nodePools } = settings;
  return nodePools.flatMap(({ requirements, zones = settings.zones }, pool) =>
    zoneContradictions(requirements, location, zones).map(({ index, allowed }) => ({
      path: ["nodePools", pool, "requirements", index],
      allowed,
      judgedBy: ["location", "zones"],
    })),
  );
}

export function clusterConflicts(cluster: ClusterSettings): Conflict[] {
  const { zones, systemNodePoolZones } = cluster;
  return [
    ...when(
      systemNodePoolZones?.some((zone) => !zones.includes(zone)),
      {
        path: ["systemNodePoolZones"],
        allowed: "among the region's zones, which the setting zones lists",
        judgedBy: ["zones"],
      },
    ),
    ...networkConflicts(cluster),
    ...diskGroupConflicts(cluster),
  ];
}

function diskGroupConflicts(cluster: ClusterSettings): Conflict[] {
  const { diskResourceGroup, resourceGroupName, clusterName, location } = cluster;
  // In brackets, so that the sentence's full stop is not copied with the command.
  const remedy = `Make one for the disks (az group create --name ${clusterName}-disks --location ${location})`;
  return [
    ...when(!cluster.useExistingResourceGroup && isSameName(diskResourceGroup, resourceGroupName), {
      path: ["diskResourceGroup"],
      allowed: `another group than the stack's own, which pulumi destroy deletes with all that is in it. ${remedy}`,
      judgedBy: ["resourceGroupName", "useExistingResourceGroup"],
    }),
    ...when(isSameName(diskResourceGroup, nodeResourceGroupOf(resourceGroupName, clusterName)), {
      path: ["diskResourceGroup"],
      allowed: `another group than the node resource group, which AKS deletes with the cluster. ${remedy}`,
      judgedBy: ["resourceGroupName", "clusterName"],
    }),
  ];
}
