// The kinds of resource in Azure whose deletion is a loss.
import { z } from "zod";
import { WEBHOOK_NAME } from "../../names";
import { groupIdOf, isSameName, partsOfId } from "../../settings";
import { textOf, type StoredResource } from "../../state/stored-resource";
import { TYPES } from "../../state/types";
import { contentsOfCluster, contentsOfGroup, unlessGone } from "../azure-contents";
import type { Found, Holding, Kind, Wanted } from "../holding";

/** A creation that failed may have left no ID, and nothing to lose. */
const byId = (resources: StoredResource[]): Found[] =>
  resources.flatMap(({ id, ...resource }) =>
    id ? [{ id, name: partsOfId(id).name, location: textOf(resource, "location") }] : [],
  );

export function clusterAt(id: string, nodeResourceGroup?: string): Holding {
  const { subscriptionId, name } = partsOfId(id);
  const nodeGroupId = nodeResourceGroup && groupIdOf(subscriptionId, nodeResourceGroup);
  return { kind: "cluster", id, name, nodeGroupId };
}

export const groupAt = (id: string, own?: string[]): Holding => ({
  kind: "group",
  id,
  name: partsOfId(id).name,
  own,
});

export const azureIdsOf = (resources: StoredResource[]): string[] =>
  resources.flatMap(({ type, id }) => (type.startsWith("azure-native:") && id) || []);

/** Another group or region replaces a resource, and the provider deletes the old one first. */
function keepsItsPlace({ id, location }: Holding, { place }: Wanted): boolean {
  const places = [
    [partsOfId(id).resourceGroupName, place?.resourceGroupName],
    [location, place?.location],
  ].map((names) => names.map((name) => name?.replaceAll(" ", "")));
  return places.every(([from, to]) => !from || !to || isSameName(from, to));
}

const located = z.object({ location: z.string().optional() });

/**
 * The state may still have what an interrupted replacement has deleted. Its successor has the same
 * ID, but another region.
 */
const ifItExists =
  (apiVersion: string, contents: string): Kind["ask"] =>
  async (holding, { azure }) => {
    const path = `${holding.id}?api-version=${apiVersion}`;
    const place = await unlessGone((await azure()).get(path, located));
    return place && keepsItsPlace(holding, { place }) ? [contents] : [];
  };

const RESOURCE = {
  find: byId,
  lies: "in Azure",
  inUp: "always",
  inDestroy: "if it holds something",
} as const;
const WITH_DATA = { ...RESOURCE, inUp: "if it holds something" } as const;
/** Whether an `up` replaces or drops these two is the guard's decision. */
const GUARDED = { ...RESOURCE, stays: () => true, remedy: "undo the edit" };

export const cluster: Kind = {
  ...GUARDED,
  type: TYPES.cluster,
  find: (resources) =>
    resources.flatMap((each) =>
      each.id ? clusterAt(each.id, textOf(each, "nodeResourceGroup")) : [],
    ),
  subject: ({ name }) =>
    `the cluster ${name} and every disk in its node resource group, also those set to Retain`,
  ask: async (holding, { azure }) => contentsOfCluster(holding, await azure()),
};

export const group: Kind = {
  ...GUARDED,
  type: TYPES.group,
  find: (resources, prior) => byId(resources).map(({ id }) => groupAt(id, azureIdsOf(prior.all))),
  subject: ({ name }) => `the resource group ${name}, with all that is in it`,
  ask: async (holding, { azure }) => contentsOfGroup(holding, await azure()),
};

const withLoginServer = z.object({ properties: z.object({ loginServer: z.string().nullish() }) });

export const registry: Kind = {
  ...WITH_DATA,
  type: TYPES.registry,
  stays: (holding, wanted) =>
    !wanted.existingCluster &&
    !wanted.acrId &&
    isSameName(holding.name, wanted.acrName ?? holding.name) &&
    keepsItsPlace(holding, wanted),
  subject: ({ name }) => `the registry ${name}`,
  remedy: "undo the edit of acrName or acrId",
  askInUp: ifItExists("2023-07-01", "its images"),
  async ask({ id }, { azure, repositories }) {
    const live = await unlessGone(
      (await azure()).get(`${id}?api-version=2023-07-01`, withLoginServer),
    );
    const host = live?.properties.loginServer;
    // Every deployment builds the webhook's image anew.
    const others = host ? (await repositories(host)).filter((name) => name !== WEBHOOK_NAME) : [];
    return others.map((name) => `repository ${name}`);
  },
};

export const logs: Kind = {
  ...WITH_DATA,
  type: TYPES.workspace,
  stays: (_, { logRetentionDays, logWorkspaceId }) => !!logRetentionDays && !logWorkspaceId,
  subject: ({ name }) => `the log workspace ${name}`,
  remedy: "set logRetentionDays, and no logWorkspaceId",
  ask: ifItExists("2023-09-01", "its logs"),
};

export const metrics: Kind = {
  ...WITH_DATA,
  type: TYPES.metricsWorkspace,
  stays: (holding, wanted) =>
    !!wanted.monitoring && !wanted.monitoring.workspaceId && keepsItsPlace(holding, wanted),
  subject: ({ name }) => `the metrics workspace ${name}`,
  remedy: "set monitoring, without a workspaceId",
  ask: ifItExists("2023-04-03", "its metrics"),
};

export const network: Kind = {
  ...RESOURCE,
  type: TYPES.network,
  // Another subnet replaces the cluster, and that refusal's token is about this very edit.
  lies: "with the cluster",
  inDestroy: "never",
  stays: (_, { subnetId }) => !subnetId,
  subject: ({ name }) => `the VNet ${name} and its public IP address`,
  remedy: "unset subnetId",
};

export const identity: Kind = {
  ...RESOURCE,
  type: TYPES.identity,
  inDestroy: "never",
  stays: (_, { identityId }) => !identityId,
  subject: ({ name }) => `the identity ${name}, with its roles`,
  remedy: "unset identityId",
};

/** The program cannot tell what an extension's resources in Azure hold, so each counts. */
export const extension: Kind = {
  type: "azure-native:",
  find(resources) {
    const own = azureIdsOf(resources).sort();
    return own.length > 0 ? [{ id: own.join(), name: "extension", own }] : [];
  },
  lies: "in Azure",
  inUp: "if it holds something",
  inDestroy: "if it holds something",
  stays: () => true,
  subject: () => "what the extension has made in Azure",
  remedy: "set extension again",
  askInUp: async ({ own = [] }) => own,
  // Access is of no use without the cluster.
  ask: async ({ own = [] }) =>
    own.filter((id) => !/\/Microsoft\.(ManagedIdentity|Authorization)\//i.test(id)),
};
