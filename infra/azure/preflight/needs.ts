// What a new cluster needs of its subscription. Nothing here asks Azure.
import { isZoneRedundant } from "../../../core/azure";
import { groupIdOf, networkIdOf, nodeResourceGroupOf, type Settings } from "../../settings";
import type { KnownSpec } from "../cluster/spec";

/** What other components will add to the cluster. */
export type Planned = Partial<
  Pick<Settings, "nodePools" | "storageClasses" | "acrId" | "monitoring">
>;

export interface SystemPoolNeeds {
  /** Undefined while a preview does not know it. */
  vmSize?: string;
  count: number;
  zones: string[];
  encryptionAtHost: boolean;
  hasEphemeralDisk: boolean;
}

export interface Needs {
  subscriptionId: string;
  location?: string;
  pool: SystemPoolNeeds;
  kubernetesVersion?: string;
  hasLongTermSupport: boolean;
  nodePools: Settings["nodePools"];
  /** The zone-redundant SKUs of the storage classes. */
  diskSkus: string[];
  /** Resource providers, such as `Microsoft.Compute`. */
  providers: string[];
  /** The actions that the deployer must be allowed, by scope. */
  rights: Map<string, string[]>;
  /** Its VMs go before the new cluster is made. A killed creation may have left one too. */
  oldNodeGroupId?: string;
  /** A cluster is known to be there, so some quota will be freed. */
  replacesCluster: boolean;
  /** `customize` or `clusterOverrides` may send other values than these. */
  mayBeOverridden: boolean;
}

export interface Source {
  subscriptionId: string;
  spec: KnownSpec;
  hasCustomize: boolean;
  cluster?: { nodeResourceGroup?: string };
}

const OVERRIDING = ["agentPoolProfiles", "kubernetesVersion", "supportPlan"];

export function needsOf(source: Source, planned: Planned = {}): Needs {
  const { subscriptionId, spec, cluster } = source;
  const { nodePools = [], storageClasses = [] } = planned;
  const { resourceGroupName: group, clusterName: name } = spec;
  const nodeGroup =
    cluster?.nodeResourceGroup ?? (group && name && nodeResourceGroupOf(group, name));
  return {
    subscriptionId,
    location: spec.location,
    pool: systemPoolOf(spec),
    kubernetesVersion: spec.kubernetesVersion,
    hasLongTermSupport: spec.tier === "Premium",
    nodePools,
    diskSkus: [...new Set(storageClasses.map(({ sku }) => sku).filter(isZoneRedundant))],
    providers: providersOf(spec, planned),
    rights: rightsOf(source, planned),
    oldNodeGroupId: nodeGroup && groupIdOf(subscriptionId, nodeGroup),
    replacesCluster: !!cluster,
    mayBeOverridden: source.hasCustomize || OVERRIDING.some((key) => key in spec.clusterOverrides),
  };
}

const systemPoolOf = (spec: KnownSpec): SystemPoolNeeds => ({
  vmSize: spec.systemNodePoolVmSize,
  count: spec.systemNodePoolCount,
  zones: spec.systemNodePoolZones ?? spec.zones,
  encryptionAtHost: spec.encryptionAtHost,
  hasEphemeralDisk: spec.systemNodePoolOsDisk === "Ephemeral",
});

function providersOf(spec: KnownSpec, { monitoring }: Planned): string[] {
  const hasLogs = spec.logRetentionDays ?? spec.logWorkspaceId;
  const isNeeded = {
    Compute: true,
    ContainerRegistry: true,
    ContainerService: true,
    ManagedIdentity: true,
    Network: true,
    Insights: hasLogs ?? monitoring,
    OperationalInsights: hasLogs,
    OperationsManagement: hasLogs,
    PolicyInsights: spec.addons.includes("azurePolicy"),
    Monitor: monitoring,
    AlertsManagement: monitoring,
  };
  return Object.entries(isNeeded).flatMap(([name, needed]) => (needed ? `Microsoft.${name}` : []));
}

export const GRANT_ROLES = "Microsoft.Authorization/roleAssignments/write";
const CREATE_CLUSTER = "Microsoft.ContainerService/managedClusters/write";
const CREATE_GROUP = "Microsoft.Resources/subscriptions/resourceGroups/write";

function rightsOf({ subscriptionId, spec }: Source, { acrId }: Planned): Needs["rights"] {
  const inGroup = (name?: string): string | undefined => name && groupIdOf(subscriptionId, name);
  const own = spec.useExistingResourceGroup
    ? { scope: inGroup(spec.resourceGroupName), actions: [CREATE_CLUSTER, GRANT_ROLES] }
    : {
        scope: `/subscriptions/${subscriptionId}`,
        actions: [CREATE_GROUP, CREATE_CLUSTER, GRANT_ROLES],
      };
  const { subnetId, privateCluster, privateDnsZoneId } = spec;
  const network = subnetId && privateCluster ? networkIdOf(subnetId) : subnetId;
  // An existing identity brings its roles on the network.
  const ofNetwork = spec.identityId ? [] : [network, privateDnsZoneId];
  const granted = [inGroup(spec.diskResourceGroup), spec.diskEncryptionSetId, acrId, ...ofNetwork];
  const all = [...granted.map((scope) => ({ scope, actions: [GRANT_ROLES] })), own];
  return new Map(all.flatMap(({ scope, actions }) => (scope ? [[scope, actions] as const] : [])));
}
