import type { ManagedClusterArgs } from "@pulumi/azure-native/containerservice";
import type { Input } from "@pulumi/pulumi";
import type { MonitoringSpec, NodePoolSpec, StorageClassSpec } from "../../settings";

/** Somebody who administers the cluster. */
export interface ClusterAdmin {
  /** The object ID in Entra ID. */
  objectId: Input<string>;
  /** What that object is. */
  type: "Group" | "User" | "ServicePrincipal";
}

/** A role for a team or a person. Each can also fetch a kubeconfig. */
export interface ClusterAccess {
  /** The object ID in Entra ID. */
  objectId: string;
  /** What that object is. */
  type: "Group" | "User" | "ServicePrincipal";
  /** Azure's role of that name for Kubernetes objects. */
  role: "reader" | "writer" | "admin";
  /** The role `admin` needs them. Default: the whole cluster. */
  namespaces?: string[];
}

/** A weekly window for Azure's upgrades. */
export interface MaintenanceWindowArgs {
  /** The day on which it opens. */
  day: "Monday" | "Tuesday" | "Wednesday" | "Thursday" | "Friday" | "Saturday" | "Sunday";
  /** In UTC. Default: `02:00`. */
  start?: string;
  /** From 4 to 24. Default: 4. */
  hours?: number;
  /** Spans of dates without maintenance, as in `2027-12-24`. Default: none. */
  notAllowed?: { start: string; end: string }[];
}

/** What other components will add to the cluster. Each is as the stack setting of the same name. */
export interface PlannedArgs {
  /** Their limits are compared with the quota. Default: none. */
  nodePools?: NodePoolSpec[];
  /** The region must offer their SKUs. Default: none. */
  storageClasses?: StorageClassSpec[];
  /** It must exist, and the deployer be allowed to grant roles on it. Default: none. */
  acrId?: string;
  /** Its providers must be registered, and its workspace exist. Default: none. */
  monitoring?: MonitoringSpec;
}

/** Each option is read as the stack setting of the same name is. A fixed one cannot change later. */
export interface NapClusterArgs {
  /** The resource group to create, or to use with `useExistingResourceGroup`. Fixed. */
  resourceGroupName: Input<string>;
  /** Only look the resource group up; never change or delete it. Default: false. */
  useExistingResourceGroup?: boolean;
  /** The cluster's name in Azure. Fixed. */
  clusterName: Input<string>;
  /** The region. Fixed. Default: `eastus2`. */
  location?: Input<string>;
  /** For every Azure resource. Default: none. */
  tags?: Input<Record<string, Input<string>>>;
  /** A minor version, which takes Azure's patches. Default: `1.36`. */
  kubernetesVersion?: Input<string>;
  /** Standard has an uptime agreement, and Premium long-term support too. Default: Free. */
  tier?: "Free" | "Standard" | "Premium";
  /** The region's zones, or `[]` if it has none. Fixed. Default: 1, 2 and 3. */
  zones?: string[];
  /** Fixed. Default: `Standard_D4ds_v5`. */
  systemNodePoolVmSize?: Input<string>;
  /** From 2 to 100. Default: 2. */
  systemNodePoolCount?: number;
  /** Fixed. Default: `zones`. */
  systemNodePoolZones?: string[];
  /** Managed is for a size without a local disk. Fixed. Default: Ephemeral. */
  systemNodePoolOsDisk?: "Ephemeral" | "Managed";
  /** Encrypt the system pool's local disks and caches. Fixed. Default: false. */
  encryptionAtHost?: boolean;
  /** Default: everybody who has deployed it. */
  admins?: Input<Input<ClusterAdmin>[]>;
  /** Roles for everybody else. Default: none. */
  access?: ClusterAccess[];
  /** How long to wait for the admin role to take effect. Default: 600. */
  accessTimeoutSeconds?: number;
  /** Addresses and ranges that may reach the API server. Excludes `privateCluster`. Default: any. */
  apiAllowList?: Input<Input<string>[]>;
  /** Makes a subnet with a NAT gateway. Excludes `subnetId`. Fixed. Default: AKS makes the network. */
  subnetCidr?: Input<string>;
  /** An existing subnet for the nodes. Excludes `subnetCidr`. Fixed. Default: none. */
  subnetId?: Input<string>;
  /** How nodes in `subnetId` reach the internet. Fixed. Default: `loadBalancer`. */
  outboundType?: "loadBalancer" | "userDefinedRouting" | "userAssignedNATGateway";
  /** Each node takes a /24 of it. Fixed. Default: `10.244.0.0/16`. */
  podCidr?: Input<string>;
  /** Its tenth address is the cluster's DNS. Fixed. Default: `10.0.0.0/16`. */
  serviceCidr?: Input<string>;
  /** An existing identity for the control plane, which has its network roles. Default: a new one. */
  identityId?: Input<string>;
  /** Give the API server only a private address. Fixed. Default: false. */
  privateCluster?: boolean;
  /** An existing DNS zone for `privateCluster`. Fixed. Default: Azure makes one. */
  privateDnsZoneId?: Input<string>;
  /** Automatic upgrades of Kubernetes. Default: `patch`. */
  upgradeChannel?: "patch" | "none";
  /** Automatic upgrades of the nodes. Default: NodeImage. */
  nodeOsUpgradeChannel?: "NodeImage" | "SecurityPatch" | "None";
  /** Default: Azure upgrades at any time. */
  maintenanceWindow?: MaintenanceWindowArgs;
  /** Makes a log workspace that keeps logs for this long. Default: no logs are collected. */
  logRetentionDays?: number;
  /** An existing workspace for the logs, in place of a new one. Default: none. */
  logWorkspaceId?: Input<string>;
  /** An existing group that the control plane may put disks in. Pass it to `ZrsStorageClasses` too. Default: none. */
  diskResourceGroup?: Input<string>;
  /** An existing set that the control plane may encrypt disks with. Pass it to `ZrsStorageClasses` too. Default: none. */
  diskEncryptionSetId?: Input<string>;
  /** Default: none. */
  addons?: ("imageCleaner" | "keyVaultSecrets" | "azurePolicy")[];
  /** Run the agent of Azure's managed Prometheus, which `Monitoring` needs. Default: false. */
  managedPrometheus?: boolean;
  /** Check the subscription before a cluster is created. Default: true. */
  preflight?: boolean;
  /** For the preflight to check as well. Default: nothing. */
  planned?: PlannedArgs;
  /** Make Pulumi refuse to delete what holds data or identity. Default: false. */
  protect?: boolean;
  /** The token from a refusal. It permits that one replacement. Default: none. */
  replaceCluster?: string;
  /** The tokens from a refusal. Each permits one loss, such as that of the workspace. Default: none. */
  confirmDeletion?: string | string[];
  /** Let `provider` take over Kubernetes objects that exist, whoever made them. Default: false. */
  upsertExistingObjects?: boolean;
  /** Merged into the ManagedCluster's inputs: maps key by key, lists whole. Default: none. */
  clusterOverrides?: Record<string, unknown>;
  /** Has the last word on the ManagedCluster's inputs. Edits that would replace it are still refused. */
  customize?: (args: ManagedClusterArgs) => ManagedClusterArgs;
}
