// The state that an `up` with some settings leaves, as far as it can be lost.
import { componentType } from "../../infra/names";
import { storedResource } from "../../infra/state/stored-resource";
import { TYPES } from "../../infra/state/types";

export const SUBSCRIPTION = "/subscriptions/33333333-3333-4333-8333-333333333333";
export const GROUP = `${SUBSCRIPTION}/resourceGroups/rg-shop`;
export const inGroup = (type, name) => `${GROUP}/providers/${type}/${name}`;
export const CLUSTER = inGroup("Microsoft.ContainerService/managedClusters", "shop");

export const entry = (types, name, outputs = {}) =>
  storedResource(`urn:pulumi:dev::p::${types.join("$")}::${name}`, outputs);

/** A child is [type, the end of its name, outputs], or false. */
function component(kind, name, children) {
  const type = componentType(kind);
  const present = children.filter(Boolean);
  if (present.length === 0) return [];
  return [
    entry([type], name),
    ...present.map(([child, suffix, outputs]) => entry([type, child], name + suffix, outputs)),
  ];
}

const object = (type, name, more) => [
  type,
  `-${name}`,
  { metadata: { name, uid: `uid of ${type} ${name}` }, ...more },
];
const role = (infix, { objectId, type }) => [
  TYPES.role,
  `-${infix}-${objectId}`,
  { id: `${CLUSTER}/roles/${infix}-${objectId}`, principalId: objectId, principalType: type },
];

/** `settings` are parsed ones. */
export function stateAfter(settings) {
  const { apiAllowList, admins = [], access, logRetentionDays, logWorkspaceId } = settings;
  const resource = (type, path, name) => [
    type,
    "",
    { id: inGroup(path, name), location: "eastus2", retentionInDays: logRetentionDays },
  ];
  const parameters = {
    resourceGroup: settings.diskResourceGroup,
    diskEncryptionSetID: settings.diskEncryptionSetId,
  };
  const cluster = {
    id: CLUSTER,
    nodeResourceGroup: "nodes",
    apiServerAccessProfile: { authorizedIPRanges: apiAllowList },
  };
  return [
    ...component("NapCluster", "aks", [
      [TYPES.group, "", { id: GROUP }],
      [TYPES.cluster, "", cluster],
      logRetentionDays &&
        !logWorkspaceId &&
        resource(TYPES.workspace, "Microsoft.OperationalInsights/workspaces", "logs"),
      ...admins.map((admin) => role("admin", admin)),
      ...access.map((person) => role("user", person)),
    ]),
    ...component("ContainerRegistry", "acr", [
      !settings.acrId &&
        resource(
          TYPES.registry,
          "Microsoft.ContainerRegistry/registries",
          settings.acrName ?? "random",
        ),
    ]),
    ...component("Monitoring", "monitoring", [
      settings.monitoring &&
        !settings.monitoring.workspaceId &&
        resource(TYPES.metricsWorkspace, "Microsoft.Monitor/accounts", "metrics"),
    ]),
    ...component(
      "NodePools",
      "pool",
      settings.nodePools.map(({ name }) => object(TYPES.nodePool, name)),
    ),
    ...component(
      "ZrsStorageClasses",
      "storage",
      settings.storageClasses.map(({ name }) => object(TYPES.storageClass, name, { parameters })),
    ),
    ...component("CertManager", "cert-manager", [
      settings.installCertManager !== false && [
        TYPES.release,
        "",
        { id: "cert-manager/cert-manager" },
      ],
    ]),
  ];
}
