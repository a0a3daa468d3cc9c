import assert from "node:assert/strict";

/** The ARM type of each Pulumi type, and the input that holds its name. */
const TYPES = {
  ManagedCluster: ["ContainerService/managedClusters", "resourceName", "2025-09-01"],
  MaintenanceConfiguration: [
    "ContainerService/managedClusters/maintenanceConfigurations",
    "configName",
    "2025-09-01",
  ],
  Registry: ["ContainerRegistry/registries", "registryName", "2023-01-01-preview"],
  RoleAssignment: ["Authorization/roleAssignments", "roleAssignmentName", "2022-04-01"],
  ResourceGroup: ["Resources/resourceGroups", "resourceGroupName", "2022-09-01"],
  UserAssignedIdentity: ["ManagedIdentity/userAssignedIdentities", "resourceName", "2023-01-31"],
  VirtualNetwork: ["Network/virtualNetworks", "virtualNetworkName", "2024-05-01"],
  Subnet: ["Network/virtualNetworks/subnets", "subnetName", "2024-05-01"],
  NatGateway: ["Network/natGateways", "natGatewayName", "2024-05-01"],
  PublicIPAddress: ["Network/publicIPAddresses", "publicIpAddressName", "2024-05-01"],
  Workspace: ["OperationalInsights/workspaces", "workspaceName", "2023-09-01"],
  DiagnosticSetting: ["Insights/diagnosticSettings", "name", "2021-05-01-preview"],
  DataCollectionRule: ["Insights/dataCollectionRules", "dataCollectionRuleName", "2022-06-01"],
  DataCollectionEndpoint: [
    "Insights/dataCollectionEndpoints",
    "dataCollectionEndpointName",
    "2022-06-01",
  ],
  AzureMonitorWorkspace: ["Monitor/accounts", "azureMonitorWorkspaceName", "2023-04-03"],
  PrometheusRuleGroup: ["AlertsManagement/prometheusRuleGroups", "ruleGroupName", "2023-03-01"],
  DataCollectionRuleAssociation: [
    "Insights/dataCollectionRuleAssociations",
    "associationName",
    "2022-06-01",
  ],
};

/** A plan's Azure resources as an ARM template. azure-native's inputs are ARM's, with `properties` flattened. */
export function armTemplate(resources) {
  return {
    $schema: "https://schema.management.azure.com/schemas/2019-04-01/deploymentTemplate.json#",
    contentVersion: "1.0.0.0",
    resources: resources.filter(({ type }) => type.startsWith("azure-native:")).map(armResource),
  };
}

const TOP_LEVEL = ["location", "tags", "sku", "identity", "zones", "kind"];

function armResource({ type, name, inputs }) {
  const [armType, nameInput, apiVersion] =
    TYPES[type.split(":").at(-1)] ?? assert.fail(`add ${type} to TYPES`);
  const { [nameInput]: ownName = name, ...others } = inputs;
  const resource = { type: `Microsoft.${armType}`, apiVersion, name: ownName };
  for (const [key, value] of Object.entries(others))
    (TOP_LEVEL.includes(key) ? resource : (resource.properties ??= {}))[key] = value;
  return resource;
}
