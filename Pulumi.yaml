name: aks-nap-webhook
description: AKS with Node Auto Provisioning on which zone-redundant disks work in every zone
runtime: nodejs
main: infra/index.ts

# `npm run settings` writes what follows from infra/settings/topics.
# docs/settings.md has the forms and examples. The program checks the values and reports all bad ones
# together, so no key has a type here. Pulumi requires a key without a default, so "" stands for unset.
config:
  location:
    description: The region, by name or display name. Fixed.
    default: eastus2
  resourceGroupName:
    description: "The cluster's resource group. Fixed. Unset: rg-aks-nap-webhook-<stack>."
    default: ""
  useExistingResourceGroup:
    description: That group exists. The stack looks it up and never deletes it. Fixed.
    default: false
  clusterName:
    description: "The cluster's name in Azure. Fixed. Unset: aks-nap-webhook-<stack>."
    default: ""
  tags:
    description: "Added to environment: <stack> and project: aks-nap-admission-webhook, or replacing them, in any letter case. Unset: {}."
    default: ""
  zones:
    description: "The region's zones. For a region without any: [], and no ZRS class. Fixed. Unset: [\"1\", \"2\", \"3\"]."
    default: ""
  tier:
    description: Or Standard, which has an uptime SLA, or Premium, which adds long-term support.
    default: Free
  addons:
    description: "Any of imageCleaner, keyVaultSecrets, azurePolicy. Unset: []."
    default: ""
  preflight:
    description: Check the subscription before a cluster is created.
    default: true
  clusterOverrides:
    description: "Merged into the ManagedCluster's inputs, for what has no setting. Unset: {}."
    default: ""
  systemNodePoolVmSize:
    description: At least 4 vCPUs, and no B series. Fixed.
    default: Standard_D4ds_v5
  systemNodePoolCount:
    description: 2 to 100 nodes. The pool runs critical add-ons only.
    default: 2
  systemNodePoolZones:
    description: "The zones of the system pool. Fixed. Unset: those in zones."
    default: ""
  systemNodePoolOsDisk:
    description: Or Managed, for a VM size without a local disk. Fixed.
    default: Ephemeral
  encryptionAtHost:
    description: For every node, NAP's too. The subscription must have the feature registered. Fixed.
    default: false
  kubernetesVersion:
    description: In quotes. Give no patch number while upgradeChannel is patch.
    default: "1.36"
  upgradeChannel:
    description: Or none. Azure's other channels would move the version past kubernetesVersion.
    default: patch
  nodeOsUpgradeChannel:
    description: Or SecurityPatch, None.
    default: NodeImage
  maintenanceWindow:
    description: 'Weekly, in UTC: { day: Sunday, start: "02:00", hours: 4 }. notAllowed lists spans of dates without any, each with start and end. Unset: any time.'
    default: ""
  admins:
    description: "A list of objectId and type: Group, User or ServicePrincipal. It must cover whoever deploys. Unset: everybody who has run up."
    default: ""
  access:
    description: "Roles for teams: objectId, type, role (reader, writer, admin) and namespaces, which admin needs. Unset: []."
    default: ""
  accessTimeoutSeconds:
    description: How long up waits for the admin role to take effect.
    default: 600
  subnetCidr:
    description: "A /24 or larger. The stack makes a VNet with one subnet and a NAT gateway. Fixed. Unset: AKS makes the VNet."
    default: ""
  subnetId:
    description: The resource ID of an existing subnet for the nodes. Excludes subnetCidr. Fixed.
    default: ""
  outboundType:
    description: "With subnetId: or userDefinedRouting for its route table, userAssignedNATGateway for its gateway. Fixed."
    default: loadBalancer
  podCidr:
    description: Each node takes a /24, so a /16 ends at 256 nodes. Fixed.
    default: 10.244.0.0/16
  serviceCidr:
    description: From a /28 to a /13. Its tenth address is the cluster's DNS server. Fixed.
    default: 10.0.0.0/16
  identityId:
    description: "The resource ID of an existing identity for the control plane, which already has its network roles. Unset: a new identity."
    default: ""
  apiAllowList:
    description: "Public IPv4 addresses or ranges that may reach the API server. Empty allows any. Unset: []."
    default: ""
  privateCluster:
    description: The API server gets only a private address, so Pulumi must run inside the network. Excludes apiAllowList. Fixed.
    default: false
  privateDnsZoneId:
    description: "The resource ID of an existing zone named privatelink.<region>.azmk8s.io, or of a subzone of that. Fixed. Unset: AKS makes the zone."
    default: ""
  logRetentionDays:
    description: "30 to 730. Turns on control-plane logs and Container Insights. Unset: no logs."
    default: ""
  logWorkspaceId:
    description: The resource ID of an existing workspace, in any region. Turns on the same logs, and the stack makes no workspace.
    default: ""
  monitoring:
    description: "Azure's managed Prometheus, with alerts. {} turns it on. Unset: off."
    default: ""
  acrId:
    description: The resource ID of an existing registry. The stack then makes none. Excludes acrName.
    default: ""
  acrName:
    description: "5 to 50 letters and digits. A new name makes a new, empty registry. Unset: the name that it has, or acrnapwebhook<random>."
    default: ""
  acrSku:
    description: Or Premium, which is zone-redundant if it is created so.
    default: Standard
  nodePools:
    description: "The nodes that NAP may create. Unset: one pool."
    default: ""
  headroom:
    description: "Spare capacity for new pods. Unset: none."
    default: ""
  storageClasses:
    description: "The kinds of disk that a PVC can ask for. Unset: two classes."
    default: ""
  diskResourceGroup:
    description: "An existing group in which new disks and snapshots outlive the cluster. The stack never deletes it. Unset: the node resource group."
    default: ""
  diskEncryptionSetId:
    description: "The resource ID of an existing disk encryption set for the classes' new disks. The control plane gets Reader on it. Unset: Azure's own keys."
    default: ""
  tagDisks:
    description: New disks carry the stack's tags. This, and then each new tag, makes the classes anew.
    default: false
  zoneFix:
    description: How volumes are merged. Or policy, none.
    default: webhook
  dryRun:
    description: The webhook logs and counts each merge but makes none. Refused with policy.
    default: false
  webhookImage:
    description: "A prebuilt image of the webhook. Unset: built by the stack."
    default: ""
  baseImage:
    description: Any image with Node 22 or later. Its tag is resolved at the first deployment and then kept.
    default: gcr.io/distroless/nodejs24-debian13:nonroot
  baseImageRevision:
    description: "Any text, such as today's date. A new value resolves the tag again: do so for security updates."
    default: ""
  imagePullSecret:
    description: A Docker config file's JSON, for the nodes. Set it with --secret.
    default: ""
  installCertManager:
    description: "true for an existing cluster that has none. false leaves it out of the stack's own, unless the webhook needs it. Unset: only on the stack's own cluster."
    default: ""
  certManagerChart:
    description: Or a mirror, a URL, or a folder that starts with . or /.
    default: oci://quay.io/jetstack/charts/cert-manager
  certManagerChartVersion:
    description: The version of that chart.
    default: v1.21.3
  existingCluster:
    description: context, and kubeconfig if that is not ~/.kube/config. The stack then makes nothing in Azure.
    default: ""
  registry:
    description: "Where to push the webhook's image: a host, with or without a path."
    default: ""
  registryUsername:
    description: "Who pushes the image. Unset: Entra ID for ACR, otherwise no login."
    default: ""
  registryPassword:
    description: That user's password. Set it with --secret.
    default: ""
  protect:
    description: Refuse to delete the resource group, cluster, registry, workspaces, identity and egress address.
    default: false
  replaceCluster:
    description: The token that a refused edit prints. It permits that one edit.
    default: ""
  confirmDeletion:
    description: "The tokens that a refused loss prints. Each permits that one loss. Unset: []."
    default: ""
  extension:
    description: A module with resources of your own, by its path from the project's root.
    default: ""
