// One test for each of the guard's mechanisms. Its decisions are tested in tests/infra/guard.test.ts.
import assert from "node:assert/strict";
import { diskVolume } from "../../volumes/cases";
import { addVolumeDisk, changeInAzure, commandIn, errorsIn, tokenIn } from "../harness/advice";
import { PVS } from "../harness/kube-api";
import { startRegistry } from "../harness/registry";
import { DESTROY, openStack, UP, UP_WITHOUT_PREVIEW } from "../harness/stack";
import { untilFixIs } from "../harness/workloads";
import { olderEngineStandIn } from "../stand-ins/older-engine";

const DELETES_DISKS =
  /the cluster \S+ and every disk[^]*disk pvc-3, of the PVC shop\/data-3[^]*replaceCluster to replace-[0-9a-f]{8}/;
const COMPONENT = "urn:pulumi:dev::aks-nap-webhook::aks-nap-webhook:index:NapCluster";
const CLUSTER = `${COMPONENT}$azure-native:containerservice:ManagedCluster::aks`;
const GROUP = `${COMPONENT}$azure-native:resources:ResourceGroup::aks`;

describe("a replacement of the cluster", () => {
  let registry, stack, azure;
  const uid = () => azure.ofKind("ManagedCluster")[0].state.resourceUID;

  /** Returns what the command said. The edit is undone afterwards. */
  async function refusalOf(edit, command = UP_WITHOUT_PREVIEW) {
    const [before, deletions] = [uid(), azure.deletions()];
    stack.configure(edit);
    const output = await stack.refused(...command).finally(() => stack.unset(...Object.keys(edit)));
    assert.deepEqual([uid(), azure.deletions()], [before, deletions]);
    return output;
  }

  before(async () => {
    registry = await startRegistry();
    stack = await openStack("dev", registry, { zoneFix: "policy", installCertManager: false });
    ({ azure } = stack);
    await stack.upWithoutPreview();
    await azure.cluster.api.create(PVS, diskVolume("precious"));
    // More than one page of them.
    for (const number of [1, 2, 3]) addVolumeDisk(azure, `pvc-${number}`, `data-${number}`);
  });
  after(() => Promise.all([stack.close(), registry.stop()]));

  for (const [edit, command, cause] of [
    [
      { location: "westus3" },
      ["preview"],
      /^Refused to change location from "eastus2" to "westus3"/,
    ],
    [{ subnetCidr: "10.224.0.0/20" }, UP_WITHOUT_PREVIEW, /^Refused to change the outbound type/],
    [
      { existingCluster: { context: "other" } },
      UP_WITHOUT_PREVIEW,
      /^Refused to set existingCluster/,
    ],
  ]) {
    it(`is refused, once and cause first, with its disks, for an edit of ${Object.keys(edit)}`, async () => {
      const output = await refusalOf(edit, command);
      const errors = errorsIn(output);
      assert.equal(errors.length, 1, output);
      assert.match(errors[0], cause);
      assert.match(output, DELETES_DISKS);
    });
  }

  it("is refused for --replace, and that token covers neither the group nor a later cause", async () => {
    const output = await refusalOf({}, ["preview", "--replace", CLUSTER]);
    const [cause, ...others] = errorsIn(output);
    assert.match(cause, /^Refused to replace the cluster/);
    assert.match(output, DELETES_DISKS);
    assert.doesNotMatch(others.join(), /Refused/);
    assert.doesNotMatch(output, /serializing|\.ts:\d/);
    const replaceCluster = tokenIn(output);
    assert.match(
      await refusalOf({ replaceCluster }, [...UP_WITHOUT_PREVIEW, "--replace", GROUP]),
      /Refused to replace the resource group/,
    );
    // A property that no list knows.
    stack.provider.alsoReplacesOn = ["sku"];
    const later = await refusalOf({ replaceCluster, tier: "Standard" }).finally(
      () => (stack.provider.alsoReplacesOn = []),
    );
    assert.match(later, /Refused to replace the cluster/);
  });

  it("leaves the registry as it is after a refused --replace of everything", async () => {
    const [{ id }] = azure.ofKind("Registry");
    await refusalOf({}, [...UP_WITHOUT_PREVIEW, "--replace", "**"]);
    await stack.pulumi(...UP_WITHOUT_PREVIEW, "--replace", "**RandomString::acr");
    assert.deepEqual(
      [azure.ofKind("Registry").map((each) => each.id), azure.deletions()],
      [[id], []],
    );
    assert.ok(await azure.cluster.api.get(`${PVS}/precious`));
  });

  it("is refused after the cluster's entry in the state was renamed", async () => {
    await stack.pulumi("state", "rename", CLUSTER, "other", "--yes");
    const output = await refusalOf({ clusterName: "other" });
    await stack.shell(commandIn(output, "pulumi state rename '"));
  });

  it("is refused in another subscription, where the cluster would seem to be gone", async () => {
    const own = stack.provider.subscriptionId;
    stack.provider.subscriptionId = "55555555-5555-4555-8555-555555555555";
    const output = await stack
      .refused("preview")
      .finally(() => (stack.provider.subscriptionId = own));
    assert.match(output, new RegExp(`pulumi config set azure-native:subscriptionId ${own}`));
  });

  it("is spared by the commands that swap the system pool", async () => {
    const before = uid();
    stack.configure({ systemNodePoolVmSize: "Standard_D8ds_v5", encryptionAtHost: true });
    const output = await stack.refused("preview");
    const summary = output.slice(output.lastIndexOf("Diagnostics:"));
    // Azure rejects every update of a pool that differs from the declared one in a fixed property.
    stack.configure({ systemNodePoolCount: 3 });
    for (const [command] of summary.matchAll(/(az aks|pulumi up) .*/g)) await stack.shell(command);
    const [pool, ...others] = azure.ofKind("ManagedCluster")[0].state.agentPoolProfiles;
    assert.deepEqual([pool.vmSize, pool.count, others, uid()], ["Standard_D8ds_v5", 3, [], before]);
  });

  it("needs a token after a failed update and a destroy that Azure stopped at the cluster", async () => {
    const failed = changeInAzure(
      azure,
      "ManagedCluster",
      (state) => (state.provisioningState = "Failed"),
    );
    await stack.pulumi("refresh", "--yes", "--skip-preview", "--target", CLUSTER);
    azure.admitDeletion = ({ kind }) => assert.notEqual(kind, "ManagedCluster", "ScopeLocked");
    const withToken = commandIn(await stack.refused(...DESTROY), "CONFIRM_DELETION=");
    assert.match(await stack.shell(withToken, [1]), /ScopeLocked/);
    azure.admitDeletion = () => {};
    assert.match(await refusalOf({ podCidr: "10.248.0.0/16" }).finally(failed), DELETES_DISKS);
  });

  it("goes through with its token on an engine that is safe, and the new cluster gets everything", async () => {
    stack.configure({ subnetCidr: "10.224.0.0/20" });
    stack.configure({ replaceCluster: tokenIn(await stack.refused("preview")) });
    stack.env.PATH = `${olderEngineStandIn("v3.260.0")}:${process.env.PATH}`;
    assert.match(
      await refusalOf({}).finally(() => delete stack.env.PATH),
      /needs Pulumi 3.277.0 or later/,
    );

    assert.match(
      await stack.up(),
      /replaceCluster permits this run to replace the cluster[^]*pvc-3/,
    );
    const { api } = azure.cluster;
    assert.equal(await api.find(`${PVS}/precious`), undefined);
    await untilFixIs(api, true);
    assert.ok(await api.get("/apis/karpenter.sh/v1/nodepools/general"));
    const { objectId } = azure.ofKind("ManagedCluster")[0].state.identityProfile.kubeletidentity;
    assert.ok(azure.ofKind("RoleAssignment").some(({ inputs }) => inputs.principalId === objectId));
  });

  it("is refused for a change in Azure that a refresh finds, whatever token has been used", async () => {
    const undo = changeInAzure(azure, "ManagedCluster", ({ networkProfile }) =>
      Object.assign(networkProfile, { podCidr: "10.244.0.0/15", podCidrs: ["10.244.0.0/15"] }),
    );
    const output = await refusalOf({}, ["preview", "--refresh"]);
    assert.match(output, /Refused to change podCidr from "10.244.0.0\/15"/);
    stack.configure({ podCidr: "10.244.0.0/15" });
    assert.deepEqual(await stack.changes("--refresh"), []);
    stack.unset("podCidr");
    undo();
  });

  it("finds a group's name taken before it deletes anything", async () => {
    const theirs = azure.add("ResourceGroup", { resourceGroupName: "theirs", location: "eastus2" });
    const edit = { resourceGroupName: "theirs" };
    const replaceCluster = tokenIn(await refusalOf(edit, ["preview"]));
    assert.match(await refusalOf({ ...edit, replaceCluster }), /resourceGroups\/theirs exists/);
    await azure.remove(theirs);
  });

  it("names the command that rebuilds a cluster that was deleted by hand", async () => {
    await azure.remove(azure.ofKind("ManagedCluster")[0].id);
    const output = await stack.refused(...UP);
    const said = errorsIn(output).filter((error) => !error.endsWith("see above"));
    assert.equal(said.length, 1, output);
    await stack.shell(commandIn(output, "PULUMI_K8S_DELETE_UNREACHABLE"));
    await untilFixIs(azure.cluster.api, true);
  });

  it("names the two settings to pin after a rename of the stack, and destroy still works", async () => {
    await stack.pulumi("stack", "rename", "staging");
    const [, resourceGroupName, clusterName] =
      /set resourceGroupName to (\S+) and clusterName to (\S+)\./.exec(await stack.refused(...UP));
    const before = uid();
    stack.configure({ resourceGroupName, clusterName }, "staging");
    await stack.upWithoutPreview();
    assert.equal(uid(), before);
    await stack.destroy();
    assert.deepEqual(azure.all(), []);
  });
});
