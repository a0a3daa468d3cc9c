name: aks-nap-webhook
description: AKS with Node Auto Provisioning on which zone-redundant disks work in every zone
runtime: nodejs
main: infra/index.ts

# docs/settings.md has the forms and examples. The program checks the values and reports all bad ones
# together, so no key has a type here. Pulumi requires a key without a default, so "" stands for unset.
config:
  location:
    description: Azure region.
    default: eastus2
  resourceGroupName:
    description: Resource group of the cluster. Unset, rg-aks-nap-webhook-<stack>.
    default: ""
  useExistingResourceGroup:
    description: The group resourceGroupName exists, and the stack only looks it up.
    default: false
  clusterName:
    description: Name of the cluster. Unset, aks-nap-webhook-<stack>.
    default: ""
  tags:
    description: Tags for every resource, added to environment and project.
    default: ""
  zones:
    description: The region's zones, or [] if it has none. Unset, 1, 2 and 3.
    default: ""
  kubernetesVersion:
    description: Kubernetes version, in quotes.
    default: "1.36"
  tier:
    description: AKS tier, Free or Standard.
    default: Free
  systemNodePoolVmSize:
    description: VM size of the system pool.
    default: Standard_D4ds_v5
  systemNodePoolCount:
    description: Nodes in the system pool.
    default: 2
  systemNodePoolZones:
    description: Zones of the system pool. Unset, the region's.
    default: ""
  systemNodePoolOsDisk:
    description: Ephemeral, or Managed for a VM size without a local disk.
    default: Ephemeral
  encryptionAtHost:
    description: Encrypt every node's local disks and caches.
    default: false
  admins:
    description: Cluster admins, as a list of objectId and type. Unset, whoever runs Pulumi.
    default: ""
  accessTimeoutSeconds:
    description: How long to wait for the admin role to take effect.
    default: 600
  apiAllowList:
    description: Address ranges that may reach the API server. Unset, any.
    default: ""
  subnetCidr:
    description: Range for a subnet of the stack's own, with a NAT gateway. Unset, AKS makes the network.
    default: ""
  subnetId:
    description: Resource ID of an existing subnet for the nodes, in place of subnetCidr.
    default: ""
  outboundType:
    description: How nodes in subnetId reach the internet, loadBalancer, userDefinedRouting or userAssignedNATGateway.
    default: loadBalancer
  podCidr:
    description: Range for pods. Each node takes a /24 of it.
    default: 10.244.0.0/16
  serviceCidr:
    description: Range for services. Its tenth address is the cluster's DNS server.
    default: 10.0.0.0/16
  identityId:
    description: Resource ID of an existing control-plane identity that has its network roles. Unset, the cluster gets a new one.
    default: ""
  privateCluster:
    description: Give the API server only a private address.
    default: false
  privateDnsZoneId:
    description: Resource ID of an existing DNS zone for a private cluster. Unset, AKS makes one.
    default: ""
  upgradeChannel:
    description: Automatic Kubernetes upgrades, patch or none.
    default: patch
  nodeOsUpgradeChannel:
    description: Automatic node upgrades, NodeImage, SecurityPatch or None.
    default: NodeImage
  maintenanceWindow:
    description: Weekly window for both kinds of upgrade. Unset, any time.
    default: ""
  logRetentionDays:
    description: Days to keep control-plane logs and Container Insights. Unset, neither is collected.
    default: ""
  logWorkspaceId:
    description: Resource ID of an existing Log Analytics workspace to send logs to, in place of logRetentionDays.
    default: ""
  addons:
    description: Any of imageCleaner, keyVaultSecrets and azurePolicy.
    default: ""
  acrId:
    description: Resource ID of an existing registry. Unset, the stack makes one.
    default: ""
  acrName:
    description: Name of the registry. Unset, acrnapwebhook and a random suffix.
    default: ""
  acrSku:
    description: Standard, or Premium for a zone-redundant registry.
    default: Standard
  protect:
    description: Refuse to delete what holds data or identity.
    default: false
  replaceCluster:
    description: The token from a refused edit. Permits that edit, which deletes the cluster's disks.
    default: ""
  nodePools:
    description: Karpenter node pools. Unset, one pool of up to 32 CPUs and 128 GiB.
    default: ""
  headroom:
    description: Idle pods that keep spare nodes warm. Unset, none.
    default: ""
  storageClasses:
    description: Zone-redundant storage classes. Unset, premium-zrs and standard-ssd-zrs.
    default: ""
  diskResourceGroup:
    description: Existing resource group in which disks and snapshots outlive the cluster. Unset, the node resource group.
    default: ""
  zoneFix:
    description: How volumes are merged, webhook, policy or none.
    default: webhook
  dryRun:
    description: The webhook logs and counts merges but patches nothing.
    default: false
  webhookImage:
    description: A prebuilt webhook image. Unset, the stack builds one.
    default: ""
  baseImage:
    description: The image to build the webhook on.
    default: gcr.io/distroless/nodejs24-debian13:nonroot
  baseImageRevision:
    description: Any text. A new value resolves the base image's tag again.
    default: ""
  imagePullSecret:
    description: Secret. Docker config JSON with which nodes pull the webhook's image.
    default: ""
  certManagerChart:
    description: cert-manager's chart, as an oci:// address, a URL or a folder.
    default: oci://quay.io/jetstack/charts/cert-manager
  certManagerChartVersion:
    description: Version of that chart.
    default: v1.21.3
  existingCluster:
    description: Context and kubeconfig of a cluster to install only the fix on.
    default: ""
  installCertManager:
    description: Install cert-manager. Unset, only on a cluster that the stack creates.
    default: ""
  registry:
    description: Registry that the existing cluster pulls from, for the webhook's image.
    default: ""
  registryUsername:
    description: User name for that registry. Unset, Entra ID for ACR and none for others.
    default: ""
  registryPassword:
    description: Secret. That user's password.
    default: ""
