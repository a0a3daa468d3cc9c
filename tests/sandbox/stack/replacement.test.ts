import assert from "node:assert/strict";
import { diskVolume } from "../../volumes/cases";
import { changeInAzure, commandIn, errorsIn, tokenIn } from "../harness/advice";
import { PVS } from "../harness/kube-api";
import { startRegistry } from "../harness/registry";
import { openStack, UP, UP_WITHOUT_PREVIEW } from "../harness/stack";
import { untilFixIs } from "../harness/workloads";

const DELETES_DISKS = /deletes the cluster and every disk.*replaceCluster to replace-[0-9a-f]{8}/;
const COMPONENT = "urn:pulumi:dev::aks-nap-webhook::aks-nap-webhook:index:NapCluster";
const CLUSTER = `${COMPONENT}$azure-native:containerservice:ManagedCluster::aks`;
const GROUP = `${COMPONENT}$azure-native:resources:ResourceGroup::aks`;

describe("a replacement of the cluster", () => {
  let registry, stack, azure;
  const unset = (edit) => Object.fromEntries(Object.keys(edit).map((key) => [key, undefined]));
  const uid = () => azure.ofKind("ManagedCluster")[0].state.resourceUID;

  /** In the preview and in an up without one. Returns what the preview said. */
  async function assertRefused(flags, ...messages) {
    const [before, deletions] = [uid(), azure.deletions()];
    const outputs = [
      await stack.refused("preview", ...flags),
      await stack.refused(...UP_WITHOUT_PREVIEW, ...flags),
    ];
    for (const output of outputs) for (const message of messages) assert.match(output, message);
    assert.deepEqual([uid(), azure.deletions()], [before, deletions]);
    return outputs[0];
  }

  before(async () => {
    registry = await startRegistry();
    stack = await openStack("dev", registry, { zoneFix: "policy", installCertManager: false });
    ({ azure } = stack);
    await stack.up();
    await azure.cluster.api.create(PVS, diskVolume("precious"));
  });
  after(() => Promise.all([stack.close(), registry.stop()]));

  const edits = [
    [{ location: "westus3" }, /^Refused to change location from "eastus2" to "westus3"/],
    [{ resourceGroupName: "other" }, /^Refused to change resourceGroupName/],
    [{ clusterName: "other" }, /^Refused to change clusterName/],
    [{ subnetCidr: "10.224.0.0/20" }, /^Refused to change the outbound type/],
    [
      { privateCluster: true, serviceCidr: "10.1.0.0/16" },
      /^Refused to change serviceCidr.*privateCluster/,
    ],
    [{ existingCluster: { context: "other" } }, /^Refused to set existingCluster/],
  ];
  for (const [edit, cause] of edits) {
    it(`is refused, once and cause first, for an edit of ${Object.keys(edit).join(" and ")}`, async () => {
      stack.configure(edit);
      const output = await assertRefused([], DELETES_DISKS).finally(() =>
        stack.configure(unset(edit)),
      );
      const errors = errorsIn(output);
      assert.equal(errors.length, 1, output);
      assert.match(errors[0], cause);
    });
  }

  it("leaves a stack that goes on once the edit is undone", async () => {
    await stack.up();
    assert.deepEqual(await stack.changes(), []);
    assert.ok(await azure.cluster.api.get(`${PVS}/precious`));
  });

  it("is refused for --replace, of the cluster or of its group", async () => {
    const output = await assertRefused(["--replace", CLUSTER], DELETES_DISKS);
    const [cause, ...others] = errorsIn(output);
    assert.match(cause, /^Refused to replace the cluster/);
    assert.doesNotMatch(others.join(), /Refused/);
    assert.doesNotMatch(output, /serializing|\.ts:\d/);
    stack.configure({ replaceCluster: tokenIn(output) });
    // The cluster's token is not the group's.
    await assertRefused(["--replace", GROUP], /Refused to replace the resource group/);
    stack.configure({ replaceCluster: undefined });
  });

  it("is refused for a property that no list knows", async () => {
    stack.provider.alsoReplacesOn = ["sku"];
    stack.configure({ tier: "Standard" });
    await assertRefused([], /Refused to replace the cluster/, DELETES_DISKS).finally(() => {
      stack.provider.alsoReplacesOn = [];
      stack.configure({ tier: undefined });
    });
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
    const output = await assertRefused([], /Refused to change systemNodePoolVmSize/);
    const summary = output.slice(output.lastIndexOf("Diagnostics:"));
    for (const [command] of summary.matchAll(/(az aks|pulumi up) .*/g)) await stack.shell(command);
    // Azure rejects every update of a pool that differs from the declared one in a fixed property.
    stack.configure({ systemNodePoolCount: 3 });
    await stack.up();
    const [pool, ...others] = azure.ofKind("ManagedCluster")[0].state.agentPoolProfiles;
    assert.deepEqual([pool.vmSize, pool.count, others, uid()], ["Standard_D8ds_v5", 3, [], before]);
  });

  it("goes through with its token, and the new cluster gets everything again", async () => {
    stack.configure({ subnetCidr: "10.224.0.0/20" });
    stack.configure({ replaceCluster: tokenIn(await stack.refused("preview")) });
    await stack.up();
    const { api } = azure.cluster;
    assert.equal(await api.find(`${PVS}/precious`), undefined);
    await untilFixIs(api, true);
    assert.ok(await api.get("/apis/karpenter.sh/v1/nodepools/general"));
    const { objectId } = azure.ofKind("ManagedCluster")[0].state.identityProfile.kubeletidentity;
    assert.ok(azure.ofKind("RoleAssignment").some(({ inputs }) => inputs.principalId === objectId));
  });

  it("is not permitted by a token that has been used", async () => {
    const undo = changeInAzure(azure, "ManagedCluster", ({ networkProfile }) =>
      Object.assign(networkProfile, { podCidr: "10.244.0.0/15", podCidrs: ["10.244.0.0/15"] }),
    );
    await assertRefused(["--refresh"], /Refused to change podCidr from "10.244.0.0\/15"/);
    await stack.refused("preview", "--replace", CLUSTER);
    stack.configure({ podCidr: "10.244.0.0/15" });
    assert.deepEqual(await stack.changes("--refresh"), []);
    stack.configure({ podCidr: undefined });
    undo();
    await stack.pulumi("refresh", "--yes", "--skip-preview");
  });

  it("says that a new subnet range needs a new stack", async () => {
    stack.configure({ subnetCidr: "10.225.0.0/20" });
    const output = await stack
      .refused("preview")
      .finally(() => stack.configure({ subnetCidr: "10.224.0.0/20" }));
    assert.match(output, /Refused to change subnetCidr .* use a new stack/);
  });

  it("takes the group too with the group's token", async () => {
    stack.configure({ location: "westus3" });
    stack.configure({ replaceCluster: tokenIn(await stack.refused("preview")) });
    await stack.up();
    const places = azure.all().flatMap(({ state }) => state.location ?? []);
    assert.deepEqual(new Set(places), new Set(["westus3"]));
    await untilFixIs(azure.cluster.api, true);
  });

  it("names the command that rebuilds a cluster that was deleted by hand", async () => {
    await azure.remove(azure.ofKind("ManagedCluster")[0].id);
    const output = await stack.refused(...UP);
    assert.equal(errorsIn(output).length, 1, output);
    await stack.shell(commandIn(output, "PULUMI_K8S_DELETE_UNREACHABLE"));
    await untilFixIs(azure.cluster.api, true);
  });

  it("names the two settings to pin after a rename of the stack, and destroy still works", async () => {
    await stack.pulumi("stack", "rename", "staging");
    const [, resourceGroupName, clusterName] =
      /set resourceGroupName to (\S+) and clusterName to (\S+)\./.exec(await stack.refused(...UP));
    const before = uid();
    stack.configure({ resourceGroupName, clusterName }, "staging");
    await stack.up();
    assert.equal(uid(), before);
    await stack.destroy();
    assert.deepEqual(azure.all(), []);
  });
});
