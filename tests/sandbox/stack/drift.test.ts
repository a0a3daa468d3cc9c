import assert from "node:assert/strict";
import { alter, leavesOf } from "../../infra/guard-facts";
import { changeInAzure } from "../harness/advice";
import { NODE_POOLS } from "../harness/karpenter";
import { startRegistry } from "../harness/registry";
import { DRIFT_CHECK, openStack, UP, UP_WITHOUT_PREVIEW } from "../harness/stack";
import { poolAnswer } from "../stand-ins/azure/answers";

describe("drift", () => {
  let registry, stack, azure;
  const cluster = () => azure.ofKind("ManagedCluster")[0].state;
  const drift = (change) => changeInAzure(azure, "ManagedCluster", change);
  const system = () => cluster().agentPoolProfiles.find(({ name }) => name === "system");
  const patchTo = (version) =>
    drift((state) => {
      Object.assign(state, { kubernetesVersion: version, currentKubernetesVersion: version });
      for (const pool of state.agentPoolProfiles) {
        Object.assign(pool, { orchestratorVersion: version, currentOrchestratorVersion: version });
      }
    });

  before(async () => {
    registry = await startRegistry();
    stack = await openStack("dev", registry, { zoneFix: "none", installCertManager: false });
    ({ azure } = stack);
    await stack.upWithoutPreview();
  });
  after(() => Promise.all([stack.close(), registry.stop()]));

  it("in what the stack never set is no change, also through a refresh and an edit", async () => {
    drift((state) => {
      state.windowsProfile.licenseType = "Windows_Server";
      state.securityProfile.defender = { securityMonitoring: { enabled: true } };
      state.metricsProfile.costAnalysis.enabled = true;
    });
    await stack.pulumi("refresh", "--yes");
    await stack.pulumi(...UP, "--expect-no-changes");
    stack.configure({ tags: { edit: "first" } });
    await stack.upWithoutPreview();
    assert.deepEqual([azure.deletions(), cluster().tags.edit], [[], "first"]);
  });

  it("by an automatic patch is no change, and a later edit sends no old version", async () => {
    patchTo("1.36.3");
    await stack.pulumi(...DRIFT_CHECK);
    await stack.pulumi("refresh", "--yes", "--skip-preview");
    patchTo("1.36.5");
    assert.deepEqual(await stack.changes(), []);
    stack.configure({ tags: { edit: "second" } });
    await stack.upWithoutPreview();
    assert.equal(cluster().currentKubernetesVersion, "1.36.5");
  });

  it("by a pool that Azure lists first is no change, and the system pool still takes edits", async () => {
    const other = { name: "aksmanagedap", mode: "User", vmSize: "Standard_D2s_v5", count: 7 };
    drift((state) =>
      state.agentPoolProfiles.unshift(poolAnswer({ ...other, orchestratorVersion: "1.36" })),
    );
    await stack.pulumi(...UP, "--refresh", "--expect-no-changes");
    stack.configure({ kubernetesVersion: "1.37", systemNodePoolCount: 3 });
    await stack.up();
    assert.deepEqual([system().count, cluster().agentPoolProfiles[0].count], [3, 7]);
    assert.match(
      `${cluster().currentKubernetesVersion} ${system().currentOrchestratorVersion}`,
      /^1.37.* 1.37/,
    );
  });

  it("by hand, in Azure or in the cluster, fails the check and is put back", async () => {
    const { api } = azure.cluster;
    const limit = async () => (await api.get(`${NODE_POOLS}/general`)).spec.limits.cpu;
    const raise = () =>
      api.patch(`${NODE_POOLS}/general?fieldManager=kubectl-patch`, {
        spec: { limits: { cpu: "999" } },
      });
    await raise();
    drift((state) => {
      state.agentPoolProfiles[1].count = 9;
      state.disableLocalAccounts = false;
    });
    assert.match(
      await stack.refused(...DRIFT_CHECK),
      /ManagedCluster aks update[^]*no changes were expected/,
    );
    await stack.pulumi(...UP, "--refresh");
    assert.deepEqual(
      [await limit(), system().count, cluster().disableLocalAccounts],
      ["32", 3, true],
    );

    await raise();
    stack.configure({ nodePools: [{ name: "general", limits: { cpu: 64, memory: "128Gi" } }] });
    await stack.up();
    assert.equal(await limit(), "64");
  });

  it("in any property never deletes the cluster, even if the provider would replace it for each", async () => {
    // The first two are the resource's address. The others are refused before the engine is asked.
    const listed =
      /^(id|name|resourceUID|location|dnsPrefix|nodeResourceGroup|networkProfile|agentPoolProfiles)$/;
    const unlisted = leavesOf(cluster()).filter(([key]) => !listed.test(key));
    assert.ok(unlisted.length > 40, `${unlisted.length}`);
    stack.provider.alsoReplacesOn = unlisted.map(([key]) => key);
    drift((state) => unlisted.forEach((path) => alter(state, path)));
    assert.match(
      await stack.refused(...UP_WITHOUT_PREVIEW, "--refresh"),
      /Refused to replace the cluster/,
    );
    assert.deepEqual(azure.deletions(), []);
  });
});
