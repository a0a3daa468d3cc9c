import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import summaryOf from "../../../.github/preview-summary.js";
import { ROOT, run } from "../../support/processes";
import { addNode } from "../harness/cluster";
import { NODE_POOLS } from "../harness/karpenter";
import { PVCS, PVS } from "../harness/kube-api";
import { startRegistry } from "../harness/registry";
import { DRIFT_CHECK, openStack } from "../harness/stack";
import { addPod, untilBound } from "../harness/workloads";
import { AzureStandIn } from "../stand-ins/azure/cloud";
import { IDENTITIES } from "../stand-ins/entra";

const location = "eastus2";

describe("the example of a team's stack", () => {
  let registry, stack, azure, api, setId;

  before(async () => {
    registry = await startRegistry();
    azure = new AzureStandIn(registry, { diskDriver: true });
    for (const resourceGroupName of ["team-disks", "team-keys"])
      azure.add("ResourceGroup", { resourceGroupName, location });
    const keys = { resourceGroupName: "team-keys", location };
    setId = azure.add("DiskEncryptionSet", { ...keys, diskEncryptionSetName: "disks" });
    azure.add("Workspace", { ...keys, workspaceName: "security" });
    stack = await openStack("team", registry, undefined, {
      azure,
      file: "examples/team/Pulumi.team.yaml",
    });
    cpSync(join(ROOT, "examples/team"), join(stack.project, "examples/team"), { recursive: true });
  });
  after(() => Promise.all([stack.close(), registry.stop()]));

  it("goes through up, and a refreshed preview without changes", async () => {
    assert.doesNotMatch(await stack.up(), /warning: (?!using pulumi-)/);
    ({ api } = azure.cluster);
    await stack.pulumi(...DRIFT_CHECK);
    assert.partialDeepStrictEqual(azure.ofKind("ManagedCluster")[0].inputs, {
      sku: { tier: "Premium" },
      workloadAutoScalerProfile: { keda: { enabled: true } },
      securityProfile: {
        workloadIdentity: { enabled: true },
        defender: { securityMonitoring: { enabled: true } },
      },
    });
    const { notAllowedDates } = azure.ofKind("MaintenanceConfiguration")[0].inputs
      .maintenanceWindow;
    assert.deepEqual(notAllowedDates[0], { start: "2027-11-22", end: "2027-11-30" });
  });

  it("has its pools' overrides, none of which the CRDs have pruned", async () => {
    const nodeClass = await api.get("/apis/karpenter.azure.com/v1beta1/aksnodeclasses/data");
    assert.partialDeepStrictEqual(nodeClass.spec, {
      kubelet: { cpuManagerPolicy: "static" },
      linuxOSConfig: { sysctls: { vmMaxMapCount: 262144 } },
    });
    assert.partialDeepStrictEqual((await api.get(`${NODE_POOLS}/data`)).spec.template, {
      metadata: { annotations: { "example.com/owner": "data" } },
      spec: {
        terminationGracePeriod: "2h",
        startupTaints: [
          { key: "node.cilium.io/agent-not-ready" },
          { key: "example.com/agent-not-ready" },
        ],
      },
    });
  });

  it("has its extension's identity, service account and output", async () => {
    const [{ state: identity }] = azure.ofKind("UserAssignedIdentity");
    const { metadata } = await api.get("/api/v1/namespaces/orders/serviceaccounts/orders");
    assert.equal(metadata.annotations["azure.workload.identity/client-id"], identity.clientId);
    assert.equal(
      azure.ofKind("FederatedIdentityCredential")[0].inputs.issuer,
      azure.ofKind("ManagedCluster")[0].state.oidcIssuerProfile.issuerURL,
    );
    assert.equal(
      (await stack.pulumi("stack", "output", "ordersPrincipalId")).trim(),
      identity.principalId,
    );
  });

  it("lets a writer write in its namespaces and nowhere else", async () => {
    const KUBECONFIG = azure.cluster.kubeconfigFor({ token: IDENTITIES.previewer.token });
    const mayIn = async (namespace) =>
      (
        await run("kubectl", ["auth", "can-i", "create", "deployments", "-n", namespace], {
          env: { KUBECONFIG, HOME: stack.home },
        })
      ).stdout.trim();
    assert.deepEqual([await mayIn("orders"), await mayIn("default")], ["yes", "no"]);
    assert.equal(
      azure
        .ofKind("RoleAssignment")
        .filter(({ inputs }) => /4abbcc35/.test(inputs.roleDefinitionId)).length,
      2,
    );
  });

  it("gets an xfs Premium v2 disk and an encrypted ZRS disk from the real driver, in the disk group", async () => {
    await addNode(api, "worker", { zone: "eastus2-1" });
    const made = {};
    for (const storageClassName of ["kafka", "premium-zrs"]) {
      const spec = {
        storageClassName,
        accessModes: ["ReadWriteOnce"],
        resources: { requests: { storage: "64Gi" } },
      };
      await api.create(PVCS, { metadata: { name: storageClassName }, spec });
      await addPod(api, storageClassName, { zone: "eastus2-1", claim: storageClassName });
      await untilBound(api, storageClassName);
      const volume = await api.get(
        `${PVS}/${(await api.get(`${PVCS}/${storageClassName}`)).spec.volumeName}`,
      );
      made[storageClassName] = {
        volume: volume.spec,
        disk: azure.get(volume.spec.csi.volumeHandle).state,
      };
    }
    const tags = { team: "platform", "cost-center": "0420", environment: "team" };
    assert.partialDeepStrictEqual(made, {
      kafka: {
        volume: { csi: { fsType: "xfs" }, mountOptions: ["noatime"] },
        disk: { sku: { name: "PremiumV2_LRS" }, tags, properties: { diskIOPSReadWrite: 6000 } },
      },
      "premium-zrs": {
        disk: {
          sku: { name: "Premium_ZRS" },
          tags,
          properties: { encryption: { diskEncryptionSetId: setId } },
        },
      },
    });
    const { principalId } = azure.ofKind("ManagedCluster")[0].state.identity;
    assert.ok(azure.hasRole(principalId, "acdd72a7-3385-48ef-bd42-f606fba81ae7", setId));
  });

  it("shows a reviewer first what an edit deletes and replaces, and that it restarts nodes", async () => {
    stack.configure({
      tags: { team: "platform", owners: "a,b" },
      nodePools: [{ name: "general", limits: { cpu: 200, memory: "1Ti" } }],
    });
    await api.patch("/api/v1/nodes/worker", {
      metadata: { labels: { "karpenter.sh/nodepool": "data" } },
    });
    await stack.confirmLosses();
    const summary = Object.fromEntries(
      summaryOf(await stack.begin("preview", "--diff").done.then(({ output }) => output)),
    );
    assert.match(
      summary.Resources,
      /2 to delete[^]*3 to replace|3 to replace[^]*2 to delete|2 to replace/,
    );
    assert.match(summary.Deleted, /NodePool pool-data/);
    assert.match(summary.Replaced, /StorageClass storage-kafka/);
    for (const warning of [
      /replace every node of the pool general/,
      /confirmDeletion permits[^]*the pool data/,
      /Disks do not get the tag "owners"/,
    ]) {
      assert.match(summary.Warnings, warning);
    }
  });

  it("passes its overrides through the guard", async () => {
    stack.configure({ clusterOverrides: { networkProfile: { networkPolicy: "none" } } });
    assert.match(await stack.refused("preview"), /Refused to change networkProfile.networkPolicy/);
  });

  it("leaves both disks at a destroy", async () => {
    assert.doesNotMatch(await stack.destroyWithToken(), /disk pvc-/);
    assert.deepEqual(azure.ofKind("ManagedCluster"), []);
    assert.deepEqual(
      azure.ofKind("Disk").map(({ id }) => id.split("/")[4]),
      ["team-disks", "team-disks"],
    );
  });
});
