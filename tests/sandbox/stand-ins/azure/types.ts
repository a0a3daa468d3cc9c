// What the stand-in for azure-native knows of each type, as read in that provider's source.
export const SUBSCRIPTION_ID = "33333333-3333-4333-8333-333333333333";

const groups = ({ subscriptionId = SUBSCRIPTION_ID }) =>
  `/subscriptions/${subscriptionId}/resourceGroups`;
const inGroup = (armType) => (inputs) =>
  `${groups(inputs)}/${inputs.resourceGroupName}/providers/Microsoft.${armType}`;

function topLevel(module, armType, nameKey, replacing = []) {
  return { module, armType, nameKey, replacing, collection: inGroup(armType), path: [] };
}

function child(parent, segment, nameKey) {
  const collection = (inputs) =>
    `${parent.collection(inputs)}/${inputs[parent.nameKey]}/${segment}`;
  const armType = `${parent.armType}/${segment}`;
  return { ...topLevel(parent.module, armType, nameKey), collection, path: [parent.nameKey] };
}

/** A resource that is attached to the one whose ID is in `scopeKey`. */
function extension(type, scopeKey) {
  const collection = (inputs) => `${inputs[scopeKey]}/providers/Microsoft.${type.armType}`;
  return { ...type, collection, path: [scopeKey] };
}

const ManagedCluster = topLevel(
  "containerservice",
  "ContainerService/managedClusters",
  "resourceName",
  [
    "dnsPrefix",
    "fqdnSubdomain",
    "nodeResourceGroup",
    "diskEncryptionSetID",
    "linuxProfile",
    "windowsProfile",
    "networkProfile.networkPlugin",
    "networkProfile.networkPluginMode",
    "networkProfile.networkDataplane",
    "networkProfile.networkPolicy",
    "networkProfile.networkMode",
    "networkProfile.outboundType",
    "networkProfile.podCidr",
    "networkProfile.podCidrs",
    "networkProfile.serviceCidr",
    "networkProfile.serviceCidrs",
    "networkProfile.dnsServiceIP",
    "networkProfile.ipFamilies",
  ],
);
const UserAssignedIdentity = topLevel(
  "managedidentity",
  "ManagedIdentity/userAssignedIdentities",
  "resourceName",
);
const VirtualNetwork = topLevel("network", "Network/virtualNetworks", "virtualNetworkName");

export const TYPES = {
  ResourceGroup: {
    ...topLevel("resources", "Resources/resourceGroups", "resourceGroupName"),
    collection: groups,
  },
  ManagedCluster,
  MaintenanceConfiguration: child(ManagedCluster, "maintenanceConfigurations", "configName"),
  Registry: topLevel("containerregistry", "ContainerRegistry/registries", "registryName"),
  RoleAssignment: extension(
    topLevel("authorization", "Authorization/roleAssignments", "roleAssignmentName", [
      "principalId",
    ]),
    "scope",
  ),
  UserAssignedIdentity,
  FederatedIdentityCredential: child(
    UserAssignedIdentity,
    "federatedIdentityCredentials",
    "federatedIdentityCredentialResourceName",
  ),
  VirtualNetwork,
  Subnet: child(VirtualNetwork, "subnets", "subnetName"),
  PublicIPAddress: topLevel("network", "Network/publicIPAddresses", "publicIpAddressName", ["sku"]),
  NatGateway: topLevel("network", "Network/natGateways", "natGatewayName"),
  RouteTable: topLevel("network", "Network/routeTables", "routeTableName"),
  PrivateZone: topLevel("privatedns", "Network/privateDnsZones", "privateZoneName"),
  Workspace: topLevel("operationalinsights", "OperationalInsights/workspaces", "workspaceName"),
  DiagnosticSetting: extension(
    topLevel("monitor", "Insights/diagnosticSettings", "name"),
    "resourceUri",
  ),
  DataCollectionRule: topLevel("monitor", "Insights/dataCollectionRules", "dataCollectionRuleName"),
  DataCollectionRuleAssociation: extension(
    topLevel("monitor", "Insights/dataCollectionRuleAssociations", "associationName"),
    "resourceUri",
  ),
  DataCollectionEndpoint: topLevel(
    "monitor",
    "Insights/dataCollectionEndpoints",
    "dataCollectionEndpointName",
  ),
  AzureMonitorWorkspace: topLevel("monitor", "Monitor/accounts", "azureMonitorWorkspaceName"),
  ActionGroup: topLevel("monitor", "Insights/actionGroups", "actionGroupName"),
  PrometheusRuleGroup: topLevel(
    "alertsmanagement",
    "AlertsManagement/prometheusRuleGroups",
    "ruleGroupName",
  ),
  Disk: topLevel("compute", "Compute/disks", "diskName"),
  DiskEncryptionSet: topLevel("compute", "Compute/diskEncryptionSets", "diskEncryptionSetName"),
  StorageAccount: topLevel("storage", "Storage/storageAccounts", "accountName"),
  Snapshot: topLevel("compute", "Compute/snapshots", "snapshotName"),
};

export const idOf = (kind, inputs) =>
  `${TYPES[kind].collection(inputs)}/${inputs[TYPES[kind].nameKey]}`;

/** The inputs that go into the URL. Azure's answer has none of them. */
export const pathKeys = (kind) => [
  TYPES[kind].nameKey,
  "resourceGroupName",
  "subscriptionId",
  ...TYPES[kind].path,
];

export const bodyOf = (kind, inputs) =>
  Object.fromEntries(Object.entries(inputs).filter(([key]) => !pathKeys(kind).includes(key)));

export const replacingPaths = (kind) => [...pathKeys(kind), "location", ...TYPES[kind].replacing];

/** Azure's IDs ignore case. */
export const isWithin = (id, scope) => `${id}/`.toLowerCase().startsWith(`${scope}/`.toLowerCase());
