// What a destroy lists, and when it needs no token. tests/sandbox/stack/first-deployment.test.ts has its flags.
import assert from "node:assert/strict";
import { addVolumeDisk, changeInAzure, commandIn } from "../harness/advice";
import { startRegistry } from "../harness/registry";
import { DESTROY, openStack, UP_WITHOUT_PREVIEW } from "../harness/stack";
import { AzureStandIn } from "../stand-ins/azure/cloud";
import { ROLES } from "../stand-ins/azure/rules";

const location = "eastus2";
const LEAN = { zoneFix: "none", installCertManager: false };

describe("a destroy", () => {
  let registry, stack, azure;
  const cluster = () => azure.ofKind("ManagedCluster")[0].state;
  const addGroup = (resourceGroupName) =>
    azure.add("ResourceGroup", { resourceGroupName, location });
  const hasRoleOn = (id) => azure.hasRole(cluster().identity.principalId, ROLES.contributor, id);

  before(async () => {
    registry = await startRegistry();
    azure = new AzureStandIn(registry);
    stack = await openStack("dev", registry, { logRetentionDays: 30 }, { azure });
  });
  after(() => Promise.all([stack.close(), registry.stop()]));

  it("keeps the cluster, its disk, its logs and what others have in its group after a first up that has failed late", async () => {
    registry.front.intercept = ({ method }, response) =>
      method === "POST" && response.writeHead(400).end();
    const output = await stack.refused(...UP_WITHOUT_PREVIEW);
    registry.front.intercept = undefined;
    assert.match(output, /Cannot push/);
    const disk = addVolumeDisk(azure, "pvc-1", "data");
    assert.match(
      await stack.refused(...DESTROY, "--continue-on-error"),
      /disk pvc-1, of the PVC shop\/data/,
    );
    assert.ok(azure.get(disk) && cluster() && azure.ofKind("Workspace").length === 1);
    await azure.remove(disk);

    const resourceGroupName = cluster().id.split("/")[4];
    const theirs = azure.add("Registry", { resourceGroupName, registryName: "theirs", location });
    const ofLogs = await stack.refused(...DESTROY);
    assert.match(ofLogs, /the log workspace/);
    const ofGroup = await stack.shell(commandIn(ofLogs, "CONFIRM_DELETION="), [1]);
    assert.match(ofGroup, /registries\/theirs, which the stack did not make/);
    await azure.remove(theirs);
    stack.unset("logRetentionDays");
  });

  it("lists file shares and what others have put into the stack's group, as a replacement does", async () => {
    stack.configure(LEAN);
    await stack.upWithoutPreview();
    const { id, nodeResourceGroup } = cluster();
    const inOwn = { resourceGroupName: id.split("/")[4], location };
    const added = [
      azure.add("StorageAccount", {
        resourceGroupName: nodeResourceGroup,
        accountName: "f0123",
        location,
      }),
      azure.add("Registry", { ...inOwn, registryName: "theirs" }),
      azure.add("Disk", { ...inOwn, diskName: "by-hand" }),
    ];
    const LISTED =
      /storage account f0123[^]*registries\/theirs, which the stack did not make\n +disk by-hand/;
    assert.match(await stack.refusedAtOnce(...DESTROY), LISTED);
    stack.configure({ location: "westus3" });
    const ofReplacement = await stack
      .refused("preview")
      .finally(() => stack.configure({ location }));
    assert.match(ofReplacement, LISTED);
    assert.match(ofReplacement, /the registry acrnapwebhook\w+\n +its images/);
    for (const each of added) await azure.remove(each);
  });

  it("takes no token of an earlier list, and says so when it cannot ask", async () => {
    const disks = [addVolumeDisk(azure, "pvc-1", "data")];
    const command = commandIn(await stack.refused(...DESTROY), "CONFIRM_DELETION=");
    disks.push(addVolumeDisk(azure, "pvc-2", "more"));
    assert.match(await stack.shell(command, [1]), /disk pvc-2/);
    azure.readable = [];
    const unseen = await stack.shell(command, [1]).finally(() => (azure.readable = undefined));
    assert.match(unseen, /could not ask[^]*run `az login`[^]*CONFIRM_DELETION=/);
    for (const disk of disks) await azure.remove(disk);
  });

  it("that Azure stops is made good by the next up, with the role on an earlier disk group", async () => {
    const groups = ["first", "second"].map(addGroup);
    for (const diskResourceGroup of ["first", "second"]) {
      stack.configure({ diskResourceGroup });
      await stack.upWithoutPreview();
    }
    azure.admitDeletion = ({ kind }) => assert.notEqual(kind, "ManagedCluster", "ScopeLocked");
    assert.match(await stack.refused(...DESTROY), /ScopeLocked/);
    azure.admitDeletion = () => {};
    assert.deepEqual(groups.map(hasRoleOn), [false, false]);
    await stack.upWithoutPreview();
    assert.deepEqual(groups.map(hasRoleOn), [true, true]);
  });

  it("needs no token for a stopped cluster with nothing to lose, and the next one is told of earlier disks", async () => {
    const tags = { "pv-zone-fix-cluster": cluster().name };
    const disk = azure.add("Disk", {
      resourceGroupName: "first",
      diskName: "pvc-old",
      location,
      tags,
    });
    changeInAzure(azure, "ManagedCluster", (state) => (state.powerState = { code: "Stopped" }));
    await azure.ofKind("ManagedCluster")[0].cluster.stop();
    await stack.destroy();
    assert.deepEqual(azure.ofKind("ManagedCluster"), []);

    const output = await stack.upWithoutPreview();
    assert.match(output, /The group first holds disks of an earlier cluster.*pvc-old/);
    await stack.shell(/az role assignment create .*/.exec(output)[0]);
    assert.ok(hasRoleOn(disk));
  });

  it("needs none for a cluster that is gone", async () => {
    await azure.remove(cluster().id);
    await stack.destroy();
    assert.deepEqual(await stack.stored(), []);
  });
});
