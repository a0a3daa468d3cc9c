import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { startLogged } from "../../support/processes";
import { definitionOf } from "../../support/published-schemas";
import { until } from "../../support/until";
import { CSI_ZONE } from "../../volumes/cases";
import { AzureStandIn } from "../stand-ins/azure/cloud";
import { startDiskApiStandIn } from "../stand-ins/azure/disk-api";
import { ROLES } from "../stand-ins/azure/rules";
import { SUBSCRIPTION_ID } from "../stand-ins/azure/types";
import { controlLoop } from "../stand-ins/control-loop";
import { isIsolated } from "./isolation";
import { CRDS } from "./kube-api";
import { useParts } from "./parts";

const DRIVER = "disk.csi.azure.com";
const STORAGE = "/apis/storage.k8s.io/v1";
const ZONE = "topology.kubernetes.io/zone";

/** An Azure that holds nothing but a node resource group, for tests without a stack. */
function bareAzure() {
  const [azure, group, principalId] = [new AzureStandIn(), "nodes", "control-plane"];
  const scope = azure.add("ResourceGroup", { resourceGroupName: group, location: "eastus2" });
  const role = { roleAssignmentName: "aks", roleDefinitionId: ROLES.contributor };
  azure.add("RoleAssignment", { ...role, scope, principalId });
  return { azure, group, principalId };
}

/** What the driver's pod on each node would do: label the node, and register its topology. */
function registerNodes(api) {
  const paths = { nodes: "/api/v1/nodes", registered: `${STORAGE}/csinodes` };
  return controlLoop(api, paths, async ({ nodes, registered }) => {
    for (const { name, labels } of nodes.map(({ metadata }) => metadata)) {
      if (registered.some(({ metadata }) => metadata.name === name)) continue;
      await api.patch(`/api/v1/nodes/${name}`, {
        metadata: { labels: { [CSI_ZONE]: labels[ZONE] } },
      });
      const drivers = [{ name: DRIVER, nodeID: name, topologyKeys: [CSI_ZONE, ZONE] }];
      await api.create(paths.registered, { metadata: { name }, spec: { drivers } });
    }
  });
}

async function defineSnapshots(api) {
  const group = "snapshot.storage.k8s.io";
  const scopes = {
    VolumeSnapshot: "Namespaced",
    VolumeSnapshotContent: "Cluster",
    VolumeSnapshotClass: "Cluster",
  };
  for (const [kind, scope] of Object.entries(scopes)) {
    const definition = definitionOf(kind, group, "v1", scope);
    if (!(await api.find(`${CRDS}/${definition.metadata.name}`)))
      await api.create(CRDS, definition);
    await until(kind, () => api.get(`/apis/${group}/v1/${definition.spec.names.plural}`));
  }
}

/**
 * The real Azure Disk driver and CSI provisioner, before the stand-in for Azure's disk API. They
 * need a node with a zone, and a class. `azure.ofKind("Disk")` and `azure.writes` tell what they did.
 * `snapshots` adds the real snapshot controller and snapshotter, with their CRDs.
 */
export async function startDiskDriver(
  plane,
  { azure, group, principalId } = bareAzure(),
  { snapshots = false } = {},
) {
  assert.ok(
    isIsolated(),
    "The driver falls back to Azure's own addresses: use npm run test:sandbox",
  );
  useParts("kubernetes");
  const { api, folder, kubeconfig } = plane;
  const diskApi = await startDiskApiStandIn(azure);
  const file = (name, content) => (writeFileSync(join(folder, name), content), join(folder, name));
  const credentials = {
    cloud: "AzurePublicCloud",
    resourceManagerEndpoint: diskApi.origin,
    // This name turns off the look-up at Microsoft's login host.
    tenantId: "adfs",
    aadClientId: principalId,
    aadClientSecret: "stand-in",
    subscriptionId: SUBSCRIPTION_ID,
    resourceGroup: group,
    location: "eastus2",
    useInstanceMetadata: false,
    useManagedIdentityExtension: false,
  };
  await api.create(`${STORAGE}/csidrivers`, { metadata: { name: DRIVER }, spec: {} });

  if (snapshots) await defineSnapshots(api);

  // The rates and timeouts are those of the driver's own manifests.
  const socket = join(folder, "csi.sock");
  const launch = (name, args, env) =>
    startLogged(name, [`--kubeconfig=${kubeconfig}`, ...args], join(folder, `${name}.log`), env);
  const parts = [
    registerNodes(api),
    launch(
      "azurediskplugin",
      [
        `--endpoint=unix://${socket}`,
        "--allow-empty-cloud-config=false",
        "--cloud-config-secret-name=",
      ],
      {
        SSL_CERT_FILE: file("azure-ca.crt", diskApi.ca),
        AZURE_CREDENTIAL_FILE: file("azure.json", JSON.stringify(credentials)),
      },
    ),
    launch("csi-provisioner", [
      `--csi-address=${socket}`,
      "--feature-gates=Topology=true",
      "--strict-topology=true",
      "--extra-create-metadata=true",
      "--kube-api-qps=50",
      "--kube-api-burst=100",
      "--timeout=30s",
    ]),
    diskApi,
  ];
  if (snapshots) {
    const shared = [
      "--feature-gates=CSIVolumeGroupSnapshot=false",
      "--kube-api-qps=100",
      "--kube-api-burst=200",
    ];
    const own = [`--csi-address=${socket}`, "--extra-create-metadata=true", "--timeout=1200s"];
    parts.push(
      launch("snapshot-controller", shared),
      launch("csi-snapshotter", [...shared, ...own]),
    );
  }
  return { azure, stop: () => Promise.all(parts.map((part) => part.stop())) };
}
