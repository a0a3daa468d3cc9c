import { getClientConfig } from "@pulumi/azure-native/authorization";
import type { GetManagedClusterResult } from "@pulumi/azure-native/containerservice";
import type { GetResourceGroupResult } from "@pulumi/azure-native/resources";
import type { Resource } from "@pulumi/pulumi";
import { hasEngine } from "../../pulumi/hooks";
import { componentType } from "../../names";
import { runError } from "../../pulumi/run-error";
import { isSameName, partsOfId } from "../../settings";
import { ofKind, storedResources, storedUnder, textOf } from "../../pulumi/stored-state";
import type { StoredResource } from "../../pulumi/stored-state";
import type { KnownSpec } from "../cluster/spec";
import { find, groupIdOf } from "../look-up";

export type LiveCluster = GetManagedClusterResult;

/** What a NapCluster has made in earlier runs. */
export interface Past {
  subscriptionId: string;
  stored: StoredResource[];
  /** The group that is in the state, as Azure has it now. Missing if either lacks it. */
  group?: GetResourceGroupResult;
  /** The same for the cluster. */
  cluster?: LiveCluster;
}

export const clusterIdOf = (subscriptionId: string, group: string, name: string): string =>
  `${groupIdOf(subscriptionId, group)}/providers/Microsoft.ContainerService/managedClusters/${name}`;

export async function recall(component: Resource, spec: KnownSpec): Promise<Past> {
  if (!hasEngine()) return { subscriptionId: "", stored: [] };
  const { subscriptionId } = await getClientConfig({ parent: component });
  const { resourceGroupName = "", clusterName = "" } = spec;
  const wanted = {
    ResourceGroup: groupIdOf(subscriptionId, resourceGroupName),
    ManagedCluster: clusterIdOf(subscriptionId, resourceGroupName, clusterName),
  };
  const own = await storedUnder(component);
  const hasCluster = ofKind(own, "ManagedCluster").length > 0;
  const stored = hasCluster ? own : [...own, ...(await underAlias(Object.values(wanted)))];
  const idOf = (kind: keyof typeof wanted): string | undefined => {
    const [resource] = ofKind(stored, kind);
    // A creation that failed may have stored no outputs.
    return resource && (textOf(resource, "id") ?? wanted[kind]);
  };
  const [groupId, clusterId] = [idOf("ResourceGroup"), idOf("ManagedCluster")];
  requireSubscription(groupId ?? clusterId, subscriptionId);
  const [group, cluster] = await Promise.all([
    groupId ? find<GetResourceGroupResult>("group", groupId, component) : undefined,
    clusterId ? find<LiveCluster>("cluster", clusterId, component) : undefined,
  ]);
  return { subscriptionId, stored, group, cluster };
}

/** A component that is being renamed with an alias is stored under its old name. */
async function underAlias(ids: string[]): Promise<StoredResource[]> {
  const candidates = (await storedResources()).filter(({ lineage }) =>
    lineage.includes(componentType("NapCluster")),
  );
  const same = candidates.find((resource) =>
    ids.some((id) => isSameName(id, textOf(resource, "id"))),
  );
  return candidates.filter(({ name }) => same && `${name}-`.startsWith(`${same.name}-`));
}

/** In another subscription the cluster would seem to be gone. */
function requireSubscription(id: string | undefined, current: string): void {
  const { subscriptionId } = partsOfId(id ?? "");
  if (!subscriptionId || isSameName(subscriptionId, current)) return;
  throw runError(
    `This stack is in the subscription ${subscriptionId}, but Pulumi is using ${current}. ` +
      `Run: pulumi config set azure-native:subscriptionId ${subscriptionId}`,
  );
}

/** A cluster whose creation failed before anybody was given access to it. It can hold no disk. */
export function neverCameUp({ stored, cluster }: Past): boolean {
  const wasUsed = stored.some(
    ({ type, name }) => type === "pulumi:providers:kubernetes" || name.includes("-admin-"),
  );
  const [asStored] = ofKind(stored, "ManagedCluster");
  const states = [cluster?.provisioningState, textOf(asStored, "provisioningState")];
  return !wasUsed && states.every((state) => state === "Failed");
}
