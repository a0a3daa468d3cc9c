// Free-form additions to what the stack sends. Only the top-level keys are checked here: Azure and
// the CRDs check the rest.
import type { ManagedClusterArgs } from "@pulumi/azure-native/containerservice";
import { z } from "zod";
import { object } from "./basic";

export type Overrides = Record<string, unknown>;

const withKeys = (keys: string[]): z.ZodType<Overrides, Overrides> =>
  object(Object.fromEntries(keys.map((key) => [key, z.unknown().optional()])));

/** Those of each CRD's `spec`. */
export const NODE_POOL_KEYS = ["disruption", "limits", "replicas", "template", "weight"];
export const NODE_CLASS_KEYS = [
  "artifactStreaming",
  "fipsMode",
  "gpu",
  "imageFamily",
  "kubelet",
  "linuxOSConfig",
  "localDNS",
  "maxPods",
  "osDiskSizeGB",
  "security",
  "tags",
  "vnetSubnetID",
];

/** By the SDK's type, so that a new input is noticed. Those that say where the cluster is have settings. */
const CLUSTER_INPUTS: Record<keyof ManagedClusterArgs, boolean> = {
  location: false,
  resourceGroupName: false,
  resourceName: false,
  aadProfile: true,
  addonProfiles: true,
  agentPoolProfiles: true,
  aiToolchainOperatorProfile: true,
  apiServerAccessProfile: true,
  autoScalerProfile: true,
  autoUpgradeProfile: true,
  azureMonitorProfile: true,
  bootstrapProfile: true,
  disableLocalAccounts: true,
  diskEncryptionSetID: true,
  dnsPrefix: true,
  enableRBAC: true,
  extendedLocation: true,
  fqdnSubdomain: true,
  httpProxyConfig: true,
  identity: true,
  identityProfile: true,
  ingressProfile: true,
  kind: true,
  kubernetesVersion: true,
  linuxProfile: true,
  metricsProfile: true,
  networkProfile: true,
  nodeProvisioningProfile: true,
  nodeResourceGroup: true,
  nodeResourceGroupProfile: true,
  oidcIssuerProfile: true,
  podIdentityProfile: true,
  privateLinkResources: true,
  publicNetworkAccess: true,
  securityProfile: true,
  serviceMeshProfile: true,
  servicePrincipalProfile: true,
  sku: true,
  storageProfile: true,
  supportPlan: true,
  tags: true,
  upgradeSettings: true,
  windowsProfile: true,
  workloadAutoScalerProfile: true,
};
export const CLUSTER_KEYS = Object.entries(CLUSTER_INPUTS).flatMap(([key, isFree]) =>
  isFree ? [key] : [],
);

export const nodePoolOverrides = withKeys(NODE_POOL_KEYS);
export const nodeClassOverrides = withKeys(NODE_CLASS_KEYS);
export const clusterOverrides = withKeys(CLUSTER_KEYS);
