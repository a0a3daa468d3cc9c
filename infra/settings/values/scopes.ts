// Azure's IDs from their parts, and which lies in which.

export const groupIdOf = (subscriptionId: string, name: string): string =>
  `/subscriptions/${subscriptionId}/resourceGroups/${name}`;

export const clusterIdOf = (subscriptionId: string, group: string, name: string): string =>
  `${groupIdOf(subscriptionId, group)}/providers/Microsoft.ContainerService/managedClusters/${name}`;

export const networkIdOf = (subnetId: string): string => subnetId.replace(/\/subnets\/[^/]+$/i, "");

/** Whether `id` is `scope` or lies in it. Azure's IDs ignore case. */
export const isWithin = (id: string, scope: string): boolean =>
  `${id}/`.toLowerCase().startsWith(`${scope}/`.toLowerCase());
