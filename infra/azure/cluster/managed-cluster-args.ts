import * as aks from "@pulumi/azure-native/containerservice";
import type { containerservice as inputs } from "@pulumi/azure-native/types/input";
import * as pulumi from "@pulumi/pulumi";
import { withOverrides } from "../../pulumi/merge";
import { lift } from "../../pulumi/inputs";
import { fitName } from "../../names";
import { dnsAddressOf, nodeResourceGroupOf, withSecretsMarked } from "../../settings";
import { TYPES } from "../../state/types";
import { SYSTEM_TAINT } from "../../kubernetes/system-pool";
import { NODE_LABELS } from "../monitoring/alerts";
import type { ClusterSpec } from "./spec";

export interface NodeNetwork {
  subnetId?: pulumi.Input<string>;
  identityId: pulumi.Input<string>;
  egressAddress?: pulumi.Input<string>;
}

export interface ClusterContext {
  resourceGroupName: pulumi.Input<string>;
  network?: NodeNetwork;
  workspaceId?: pulumi.Input<string>;
  /** Whether the cluster has ever had the Premium tier, by a setting or by hand. */
  wasPremium?: Promise<boolean>;
  /** Whether the component has ever turned managed Prometheus on. */
  hadPrometheus?: Promise<boolean>;
}

export function managedClusterArgs(
  spec: ClusterSpec,
  context: ClusterContext,
): aks.ManagedClusterArgs {
  const { network } = context;
  const args: aks.ManagedClusterArgs = {
    resourceGroupName: context.resourceGroupName,
    resourceName: spec.clusterName,
    location: spec.location,
    tags: spec.tags,
    nodeResourceGroup: nodeResourceGroup(spec),
    dnsPrefix: lift(spec.clusterName, (name) => fitName(name, 54)),
    kubernetesVersion: spec.kubernetesVersion,
    sku: { name: aks.ManagedClusterSKUName.Base, tier: aks.ManagedClusterSKUTier[spec.tier] },
    identity: network
      ? {
          type: aks.ResourceIdentityType.UserAssigned,
          userAssignedIdentities: [network.identityId],
        }
      : { type: aks.ResourceIdentityType.SystemAssigned },
    nodeProvisioningProfile: {
      mode: aks.NodeProvisioningMode.Auto,
      // The default pools have no limits, and switching them off later may delete their nodes.
      defaultNodePools: aks.NodeProvisioningDefaultNodePools.None,
    },
    agentPoolProfiles: [systemPool(spec, network)],
    networkProfile: networkProfile(spec),
    apiServerAccessProfile: spec.privateCluster
      ? privateAccess(spec)
      : { authorizedIPRanges: allowList(spec, network) },
    enableRBAC: true,
    aadProfile: { managed: true, enableAzureRBAC: true },
    disableLocalAccounts: true,
    oidcIssuerProfile: { enabled: true },
    securityProfile: {
      workloadIdentity: { enabled: true },
      imageCleaner: spec.addons.includes("imageCleaner")
        ? { enabled: true, intervalHours: 168 }
        : { enabled: false },
    },
    storageProfile: {
      diskCSIDriver: { enabled: true },
      snapshotController: spec.diskResourceGroup ? { enabled: true } : undefined,
    },
    autoUpgradeProfile: {
      upgradeChannel: spec.upgradeChannel,
      nodeOSUpgradeChannel: aks.NodeOSUpgradeChannel[spec.nodeOsUpgradeChannel],
    },
    addonProfiles: addonProfiles(spec, context.workspaceId),
    ...supportPlan(spec, context),
    ...prometheusAgent(spec, context),
  };
  return withSecretsMarked(TYPES.cluster, withOverrides(args, spec.clusterOverrides));
}

/** Azure takes the Premium tier and long-term support only together, on the way back too. */
function supportPlan(
  { tier }: ClusterSpec,
  { wasPremium }: ClusterContext,
): Pick<aks.ManagedClusterArgs, "supportPlan"> {
  const { AKSLongTermSupport, KubernetesOfficial } = aks.KubernetesSupportPlan;
  if (tier === "Premium") return { supportPlan: AKSLongTermSupport };
  return wasPremium
    ? { supportPlan: wasPremium.then((was) => (was ? KubernetesOfficial : undefined)) }
    : {};
}

/** Left out, the agent stays as it is: somebody may have turned it on by hand. */
function prometheusAgent(
  { managedPrometheus }: ClusterSpec,
  { hadPrometheus }: ClusterContext,
): Pick<aks.ManagedClusterArgs, "azureMonitorProfile"> {
  if (managedPrometheus) {
    const kubeStateMetrics = { metricLabelsAllowlist: `nodes=[${NODE_LABELS.join()}]` };
    return { azureMonitorProfile: { metrics: { enabled: true, kubeStateMetrics } } };
  }
  const off = { metrics: { enabled: false } };
  return hadPrometheus
    ? { azureMonitorProfile: hadPrometheus.then((had) => (had ? off : undefined)) }
    : {};
}

function nodeResourceGroup({ resourceGroupName, clusterName }: ClusterSpec): pulumi.Input<string> {
  return lift(resourceGroupName, (group) =>
    lift(clusterName, (name) => nodeResourceGroupOf(group, name)),
  );
}

function systemPool(
  spec: ClusterSpec,
  network?: NodeNetwork,
): inputs.ManagedClusterAgentPoolProfileArgs {
  return {
    name: "system",
    mode: aks.AgentPoolMode.System,
    type: aks.AgentPoolType.VirtualMachineScaleSets,
    // Without it a new kubernetesVersion leaves this pool behind.
    orchestratorVersion: spec.kubernetesVersion,
    vmSize: spec.systemNodePoolVmSize,
    count: spec.systemNodePoolCount,
    enableAutoScaling: false,
    availabilityZones: spec.systemNodePoolZones ?? spec.zones,
    nodeTaints: [`${SYSTEM_TAINT}=true:NoSchedule`],
    maxPods: 110,
    osSKU: aks.OSSKU.AzureLinux,
    osDiskType: aks.OSDiskType[spec.systemNodePoolOsDisk],
    enableEncryptionAtHost: spec.encryptionAtHost,
    upgradeSettings: { maxSurge: "33%" },
    vnetSubnetID: network?.subnetId,
  };
}

function networkProfile(spec: ClusterSpec): inputs.ContainerServiceNetworkProfileArgs {
  return {
    networkPlugin: aks.NetworkPlugin.Azure,
    networkPluginMode: aks.NetworkPluginMode.Overlay,
    networkDataplane: aks.NetworkDataplane.Cilium,
    networkPolicy: aks.NetworkPolicy.Cilium,
    loadBalancerSku: aks.LoadBalancerSku.Standard,
    outboundType: spec.subnetCidr ? aks.OutboundType.UserAssignedNATGateway : spec.outboundType,
    podCidr: spec.podCidr,
    serviceCidr: spec.serviceCidr,
    // The SDK would fill in 10.0.0.10 whatever the range.
    dnsServiceIP: lift(spec.serviceCidr, dnsAddressOf),
  };
}

/** `publicNetworkAccess` stays unset: NAP refuses `Disabled`. */
function privateAccess(spec: ClusterSpec): inputs.ManagedClusterAPIServerAccessProfileArgs {
  return {
    enablePrivateCluster: true,
    privateDNSZone: spec.privateDnsZoneId ?? "system",
    enablePrivateClusterPublicFQDN: false,
  };
}

/** Nodes reach the API server through the NAT gateway, which Azure does not list by itself. */
function allowList(spec: ClusterSpec, network?: NodeNetwork): pulumi.Input<pulumi.Input<string>[]> {
  return lift(spec.apiAllowList, (entries): pulumi.Input<string>[] => {
    const ranges = entries.map((range) => (range.includes("/") ? range : `${range}/32`));
    if (ranges.length === 0 || !network?.egressAddress) return ranges;
    return [...ranges, pulumi.interpolate`${network.egressAddress}/32`];
  });
}

/** An add-on that is merely left out stays on, so each is named either way. */
function addonProfiles(
  { addons }: ClusterSpec,
  workspaceId?: pulumi.Input<string>,
): Record<string, inputs.ManagedClusterAddonProfileArgs> {
  return {
    kubeDashboard: { enabled: false },
    azurepolicy: { enabled: addons.includes("azurePolicy") },
    azureKeyvaultSecretsProvider: addons.includes("keyVaultSecrets")
      ? { enabled: true, config: { enableSecretRotation: "true", rotationPollInterval: "2m" } }
      : { enabled: false },
    omsagent: workspaceId
      ? {
          enabled: true,
          config: { logAnalyticsWorkspaceResourceID: workspaceId, useAADAuth: "true" },
        }
      : { enabled: false },
  };
}
