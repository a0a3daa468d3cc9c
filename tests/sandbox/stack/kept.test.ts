import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { changeInAzure, commandIn, followAdvice } from "../harness/advice";
import { startRegistry } from "../harness/registry";
import { openStack, UP_WITHOUT_PREVIEW } from "../harness/stack";
import { AzureStandIn } from "../stand-ins/azure/cloud";
import { reject, ROLES } from "../stand-ins/azure/rules";

const CLAIM = "/api/v1/namespaces/headroom/persistentvolumeclaims";
const location = "eastus2";

describe("what a stack holds beside its cluster", () => {
  let registry, stack, azure;
  const addGroup = (resourceGroupName, more) =>
    azure.add("ResourceGroup", { resourceGroupName, location, ...more });
  const hasRoleOn = (id) =>
    azure.hasRole(
      azure.ofKind("ManagedCluster")[0].state.identity.principalId,
      ROLES.contributor,
      id,
    );

  before(async () => {
    registry = await startRegistry();
    azure = new AzureStandIn(registry);
    addGroup("disks");
    const lean = { zoneFix: "none", installCertManager: false };
    const settings = {
      ...lean,
      headroom: { replicas: 1 },
      logRetentionDays: 30,
      diskResourceGroup: "disks",
    };
    stack = await openStack("dev", registry, settings, { azure });
  });
  after(() => Promise.all([stack.close(), registry.stop()]));

  it("names two ways on from a resource group that a killed run has left", async () => {
    addGroup("rg-aks-nap-webhook-dev");
    const output = await stack.refused("preview");
    await stack.shell(commandIn(output, "pulumi config set"));
    assert.ok((await stack.changes()).includes("create ManagedCluster aks"));
    stack.unset("resourceGroupName", "useExistingResourceGroup");
    assert.match(`${await followAdvice(stack, output)}`, /^az group delete/);
  });

  it("comes up past a role that is slow to spread, and one that somebody has granted already", async () => {
    let refusals = 1;
    azure.admit = ({ kind }) =>
      kind === "ManagedCluster" &&
      refusals-- > 0 &&
      reject("CustomPrivateDNSZoneMissingPermissionError", "no role");
    azure.provision = ({ id, kind }) => {
      if (kind !== "ManagedCluster") return;
      const grant = {
        scope: id,
        principalId: azure.caller.objectId,
        roleDefinitionId: ROLES.clusterAdmin,
      };
      azure.add("RoleAssignment", { ...grant, roleAssignmentName: "by-hand" });
    };
    const output = await stack.refused(...UP_WITHOUT_PREVIEW);
    azure.provision = () => {};
    assert.match(output, /Waiting for the control plane's roles[^]*RoleAssignmentExists/);
    await followAdvice(stack, output);
    await stack.upWithoutPreview();
  });

  it("asks for tokens before an edit deletes the registry or the workspace, and refuses a taken name", async () => {
    stack.configure({ acrName: "another", logRetentionDays: undefined });
    assert.match(
      await stack.confirmLosses(),
      /would take away:[^]*the registry acrnapwebhook\w+\n +its images[^]*the log workspace/,
    );
    assert.match(await stack.pulumi("preview"), /confirmDeletion permits[^]*the registry/);
    azure.add("Registry", { resourceGroupName: "disks", registryName: "another", location });
    stack.configure({ logRetentionDays: 30 });
    const deletions = azure.deletions();
    assert.match(await stack.refused(...UP_WITHOUT_PREVIEW), /the name another is taken/);
    assert.deepEqual(azure.deletions(), deletions);
    stack.unset("acrName", "confirmDeletion");
  });

  it("keeps a namespace with somebody's claim, and grants a disk group that was made anew", async () => {
    const { api } = azure.cluster;
    const spec = { accessModes: ["ReadWriteOnce"], resources: { requests: { storage: "1Gi" } } };
    await api.create(CLAIM, { metadata: { name: "theirs" }, spec });
    await azure.remove(addGroup("disks"));
    const disks = addGroup("disks");
    stack.unset("headroom");
    await stack.upWithoutPreview();
    assert.equal((await api.get(`${CLAIM}/theirs`)).metadata.deletionTimestamp, undefined);
    assert.ok(hasRoleOn(disks));
  });

  it("uses that namespace again, refuses another stack's group, and takes no 403 for absent", async () => {
    addGroup("of-prod", { tags: { project: "aks-nap-admission-webhook" } });
    stack.configure({ diskResourceGroup: "of-prod" });
    assert.match(await stack.refused("preview"), /of-prod.*another stack has made it/);
    const theirs = addGroup("other-disks");
    await azure.remove(addGroup("disks"));
    azure.readable = [theirs, azure.ofKind("ManagedCluster")[0].id.split("/providers")[0]];
    stack.configure({ headroom: { replicas: 1 }, diskResourceGroup: "other-disks" });
    const output = await stack.upWithoutPreview();
    assert.ok(
      hasRoleOn(theirs) &&
        (await azure.cluster.api.get("/apis/apps/v1/namespaces/headroom/deployments/headroom")),
    );
    await stack.shell(commandIn(output, "pulumi state delete"));
  });

  it("follows a saved plan", async () => {
    stack.configure({ tags: { team: "storage" } });
    stack.env.PULUMI_EXPERIMENTAL = "true";
    assert.doesNotMatch(await stack.pulumi("preview", "--save-plan", "plan.json"), /still exists/);
    await stack.pulumi(...UP_WITHOUT_PREVIEW, "--plan", "plan.json");
    delete stack.env.PULUMI_EXPERIMENTAL;
    assert.equal(azure.ofKind("ManagedCluster")[0].state.tags.team, "storage");
  });

  it("has an output with the command that fetches its credentials", async () => {
    const command = await stack.pulumi("stack", "output", "getCredentialsCommand");
    const fetched = `export KUBECONFIG=~/fetched\n${command}\nkubectl config view --minify`;
    assert.ok((await stack.shell(fetched)).includes(azure.cluster.cluster.server));
  });

  it("says that the cluster is stopped", async () => {
    changeInAzure(azure, "ManagedCluster", (state) => (state.powerState = { code: "Stopped" }));
    await stack.shell(commandIn(await stack.refused(...UP_WITHOUT_PREVIEW), "az aks start"));
    assert.equal(azure.ofKind("ManagedCluster")[0].state.powerState.code, "Running");
  });

  it("refuses to run on the defaults after a rename of the project", async () => {
    await stack.pulumi("stack", "rename", "organization/platform/dev");
    const file = join(stack.project, "Pulumi.yaml");
    writeFileSync(
      file,
      readFileSync(file, "utf8").replace("name: aks-nap-webhook", "name: platform"),
    );
    await stack.pulumi("stack", "select", "dev");
    const writes = azure.writes.length;
    assert.match(
      await stack.refused(...UP_WITHOUT_PREVIEW),
      /Refused to go on.*aks-nap-webhook:logRetentionDays/,
    );
    assert.deepEqual(azure.writes.slice(writes), []);
  });
});
