import assert from "node:assert/strict";
import { until } from "../../support/until";
import { termsOf } from "../../volumes/cases";
import { openRunbook } from "../harness/runbook";
import { commandIn, tokenIn } from "../harness/advice";
import { PVS } from "../harness/kube-api";
import { startRegistry } from "../harness/registry";
import { DRIFT_CHECK, openStack } from "../harness/stack";
import { DB, deployDb, SHOP, untilDbRuns } from "../harness/stateful-set";
import { AzureStandIn } from "../stand-ins/azure/cloud";
import { NODES } from "../stand-ins/many-kubelets";

// One stack's life, in order, with the real driver.
describe("disks that outlive their cluster", () => {
  let registry, stack, azure, runbook, kept;
  const api = () => azure.cluster.api;
  const disks = () =>
    azure
      .ofKind("Disk")
      .map(({ id }) => id)
      .sort();
  const diskWrites = () => azure.writes.filter((write) => write.endsWith(" Disk"));
  const scale = (replicas) =>
    api()
      .patch(DB, { spec: { replicas } })
      .then(() => untilDbRuns(api(), replicas));

  /** Each of the StatefulSet's claims with its disk. */
  async function bindings() {
    const bound = (await api().list(PVS)).filter(({ status }) => status.phase === "Bound");
    return Object.fromEntries(bound.map(({ spec }) => [spec.claimRef.name, spec.csi.volumeHandle]));
  }

  /** As Azure's cloud provider does for each node. */
  async function nameNodesMachines() {
    const [{ nodeGroupId }] = azure.ofKind("ManagedCluster");
    for (const { metadata } of await api().list(NODES)) {
      const providerID = `azure://${nodeGroupId}/providers/Microsoft.Compute/virtualMachines/${metadata.name}`;
      await api().patch(`${NODES}/${metadata.name}`, { spec: { providerID } });
    }
  }

  async function assertRebuilds(rebuild) {
    const [before, writes] = [azure.cluster, diskWrites()];
    await nameNodesMachines();
    await runbook.follow("Audit the disks and save their claims");
    await rebuild();
    assert.notEqual(azure.cluster, before);
    await runbook.follow("Give the disks back to their claims");
    await deployDb(api(), 3);
    await untilDbRuns(api(), 3);
    await nameNodesMachines();
    await runbook.follow("Deploy the workloads and audit again");
    assert.deepEqual([await bindings(), diskWrites()], [kept, writes]);
    for (const volume of await api().list(PVS)) {
      assert.deepEqual(
        [volume.spec.persistentVolumeReclaimPolicy, termsOf(volume).length],
        ["Retain", 1],
      );
    }
  }

  before(async () => {
    registry = await startRegistry();
    azure = new AzureStandIn(registry, { diskDriver: true });
    stack = await openStack(
      "dev",
      registry,
      { zoneFix: "policy", installCertManager: false },
      { azure },
    );
    runbook = openRunbook("docs/disks.md", stack.shell, {});
    await stack.up();
    await deployDb(api(), 1);
    await untilDbRuns(api(), 1);
  });
  after(() => Promise.all([stack.close(), registry.stop()]));

  it("need a group that exists, and that neither the stack nor AKS deletes", async () => {
    const { nodeResourceGroup, resourceGroupName } = JSON.parse(
      await stack.pulumi("stack", "output", "--json"),
    );
    assert.match(disks()[0], new RegExp(`/resourceGroups/${nodeResourceGroup}/`, "i"));
    azure.add("ResourceGroup", {
      resourceGroupName: "other-nodes",
      location: "eastus2",
      managedBy: "another cluster",
    });
    let output;
    for (const diskResourceGroup of [
      resourceGroupName,
      nodeResourceGroup,
      "other-nodes",
      "absent",
    ]) {
      stack.configure({ diskResourceGroup });
      output = await stack.refused("preview");
      assert.match(output, /diskResourceGroup .*az group create --name/);
    }
    await stack.shell(commandIn(output, "az group create"));
    await stack.pulumi("preview");
  });

  it("go into the group once it is set, which touches no volume", async () => {
    const before = await api().list(PVS);
    await runbook.follow("Give the disks a group of their own");
    assert.deepEqual(await api().list(PVS), before);
    await scale(3);
    const inGroup = azure.ofKind("Disk").filter(({ id }) => id.includes("/shop-disks/"));
    assert.equal(inGroup.length, 2);
    assert.partialDeepStrictEqual(inGroup[0].state.tags, {
      "pv-zone-fix-storage-class": "premium-zrs",
      "pv-zone-fix-cluster": "aks-nap-webhook-dev",
    });
    await stack.pulumi(...DRIFT_CHECK);
  });

  it("have a class for snapshots that are incremental, retained and in the group", async () => {
    assert.partialDeepStrictEqual(
      await api().get(
        "/apis/snapshot.storage.k8s.io/v1/volumesnapshotclasses/azure-disk-snapshots",
      ),
      {
        deletionPolicy: "Retain",
        parameters: { incremental: "true", resourceGroup: "shop-disks" },
      },
    );
  });

  it("do not include an older disk, which audit names", async () => {
    await nameNodesMachines();
    const said = await stack.shell("! pv-zone-fix audit --fail-on dies-with-cluster");
    assert.deepEqual(said.match(/shop\/\S+(?= .*dies-with-cluster)/g), ["shop/data-db-0"]);
    await scale(0);
    await api().remove(`${SHOP}/persistentvolumeclaims/data-db-0`);
    await until("its disk to go", () => disks().length === 2);
    await scale(3);
    kept = await bindings();
    assert.deepEqual(Object.values(kept).sort(), disks());
  });

  it("come back to the same claims after destroy and up", async () => {
    await assertRebuilds(() => runbook.follow("Destroy the cluster and build it again"));
    // tests/sandbox/cli/rebuild.test.ts follows these, without a stack.
    assert.deepEqual(runbook.notFollowed(), [
      "### If nothing was saved",
      "### Take a snapshot",
      "### Restore a snapshot",
    ]);
  });

  it("come back after a replacement, also with another kind of identity", () =>
    assertRebuilds(async () => {
      stack.configure({ subnetCidr: "10.224.0.0/20" });
      const output = await stack.refused("preview");
      assert.match(output, /Azure lists no disk, snapshot or storage account there/);
      stack.configure({ replaceCluster: tokenIn(output) });
      await stack.up();
    }));

  it("keep their role when the setting is unset, and a new disk then goes with the cluster", async () => {
    await scale(4);
    stack.configure({ diskResourceGroup: undefined });
    assert.match(await stack.confirmLosses(), /the disk group shop-disks/);
    await stack.up();
    await scale(5);
    const [inGroup, inNodeGroup] = [
      (await bindings())["data-db-3"],
      (await bindings())["data-db-4"],
    ];
    assert.match(inNodeGroup, /-nodes-/);
    assert.ok(azure.ofKind("RoleAssignment").some(({ id }) => id.includes("/shop-disks/")));
    const listed = (await stack.destroyWithToken()).match(/(?<=of the PVC )\S+/g);
    assert.deepEqual([...new Set(listed)], ["shop/data-db-4"]);
    assert.deepEqual(disks(), [...Object.values(kept), inGroup].sort());
  });
});
