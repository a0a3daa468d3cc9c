// The type tokens of the resources that are looked for in the state.
import { componentType } from "../names";

export const TYPES = {
  group: "azure-native:resources:ResourceGroup",
  cluster: "azure-native:containerservice:ManagedCluster",
  network: "azure-native:network:VirtualNetwork",
  subnet: "azure-native:network:Subnet",
  identity: "azure-native:managedidentity:UserAssignedIdentity",
  workspace: "azure-native:operationalinsights:Workspace",
  metricsWorkspace: "azure-native:monitor:AzureMonitorWorkspace",
  collectionRule: "azure-native:monitor:DataCollectionRule",
  registry: "azure-native:containerregistry:Registry",
  role: "azure-native:authorization:RoleAssignment",
  kubernetesProvider: "pulumi:providers:kubernetes",
  namespace: "kubernetes:core/v1:Namespace",
  claim: "kubernetes:core/v1:PersistentVolumeClaim",
  storageClass: "kubernetes:storage.k8s.io/v1:StorageClass",
  snapshotClass: "kubernetes:snapshot.storage.k8s.io/v1:VolumeSnapshotClass",
  nodePool: "kubernetes:karpenter.sh/v1:NodePool",
  nodeClass: "kubernetes:karpenter.azure.com/v1beta1:AKSNodeClass",
  certificate: "kubernetes:cert-manager.io/v1:Certificate",
  release: "kubernetes:helm.sh/v3:Release",
  napCluster: componentType("NapCluster"),
  intent: componentType("ClusterIntent"),
} as const;
