// The real az runs the commands that need no deployed stack, as the project's pages and messages give them.
import assert from "node:assert/strict";
import { dirname } from "node:path";
import { commandLine } from "../../../cli/advice/command";
import { nameClaimInTags } from "../../../cli/advice/volumes";
import { chooseSnapshotClass } from "../../../cli/commands/migrate/snapshots";
import { asPlainText } from "../../../cli/output/print";
import { ApiError } from "../../../core/kube";
import { adviceOn } from "../../../infra/azure/failures";
import { commandToFinish, doesNotExist } from "../../../infra/azure/look-up";
import { TYPES } from "../../../infra/state/types";
import { roleCommand } from "../../../infra/stacks/disk-role-advice";
import { lrs, node, pod, Z1, Z2 } from "../../cli/cluster-objects";
import { findingsOn } from "../../cli/explain-report";
import { AZ_COMMANDS_RUN, azCommandsIn } from "../../support/az-commands";
import { runCli } from "../../cli/run-cli";
import { AZ_VERSION } from "../../support/downloads";
import { run, temporaryFolder } from "../../support/processes";
import { commandIn } from "../harness/advice";
import { AZ, azFor } from "../harness/az";
import { AzureStandIn } from "../stand-ins/azure/cloud";
import { ROLES } from "../stand-ins/azure/rules";
import { SUBSCRIPTION_ID } from "../stand-ins/azure/types";

const location = "eastus2";
const PLACE = { resourceGroupName: "shop", location };
const LISTED = AZ_COMMANDS_RUN["stack/az-commands.test.ts"];
/** The pages name these in a sentence, and do not give them to be typed. */
const MENTIONS = ["az aks update --attach-acr"];

describe("the real az", () => {
  const azure = new AzureStandIn();
  const az = azFor(azure);
  const scripts = [];
  let groupId, clusterId, addressId, diskId;

  async function attempt(script) {
    const named = script.replace(/\bGROUP\b/, "shop").replace(/\bCLUSTER\b/, "aks");
    scripts.push(named);
    const own = { HOME: temporaryFolder("home"), PATH: `${dirname(AZ)}:${process.env.PATH}` };
    return run("bash", ["-ec", named], {
      cwd: own.HOME,
      env: { ...own, ...(await az.envFor(named)) },
    });
  }
  async function shell(script) {
    const { code, stdout, output } = await attempt(script);
    assert.equal(code, 0, `${script}\n${output}`);
    return stdout;
  }
  const printed = async (script) => JSON.parse(await shell(script));
  const cluster = () => azure.get(clusterId).state;

  /** As Azure records it, without a control plane. Gives its ID. */
  function addCluster(resourceName, identity) {
    const id = azure.add("ManagedCluster", {
      ...PLACE,
      resourceName,
      identity,
      sku: { name: "Base", tier: "Free" },
      kubernetesVersion: "1.36",
      networkProfile: { podCidr: "10.244.0.0/16", serviceCidr: "10.0.0.0/16" },
      apiServerAccessProfile: {},
      nodeResourceGroup: `${resourceName}-nodes`,
      storageProfile: { diskCSIDriver: { enabled: true }, snapshotController: { enabled: false } },
      azureMonitorProfile: { metrics: { enabled: true } },
      agentPoolProfiles: [{ name: "system", mode: "System", vmSize: "Standard_D4ds_v5", count: 2 }],
    });
    const nodeGroup = { resourceGroupName: `${resourceName}-nodes`, location, managedBy: id };
    Object.assign(azure.get(id), {
      cluster: {},
      nodeGroupId: azure.add("ResourceGroup", nodeGroup),
    });
    return id;
  }

  before(() => {
    groupId = azure.add("ResourceGroup", PLACE);
    azure.add("ResourceGroup", { resourceGroupName: "shop-disks", location });
    clusterId = addCluster("aks", { type: "SystemAssigned" });
    addressId = azure.add("PublicIPAddress", {
      ...PLACE,
      publicIpAddressName: "egress",
      sku: { name: "StandardV2" },
      zones: ["1", "2", "3"],
    });
    const disk = {
      ...PLACE,
      sku: { name: "Premium_LRS" },
      properties: { diskSizeGB: 1, diskState: "Unattached" },
    };
    diskId = azure.add("Disk", { ...disk, diskName: "data", zones: ["2"] });
    azure.add("Snapshot", { ...disk, snapshotName: "nightly" });
  });
  after(() => az.stop());

  it("reads the quota, the VM sizes and the versions that the preflight reads", async () => {
    azure.subscription.limits.standardDDSv5Family = 100;
    azure.subscription.restrictedZones.Standard_D8ds_v5 = ["3"];
    const usages = await printed(`az vm list-usage -l ${location}`);
    const { currentValue, limit } = usages.find(({ name }) => name.value === "standardDDSv5Family");
    assert.deepEqual([currentValue, limit].map(Number), [8, 100]);
    // The table is az's own reading of zones and restrictions.
    assert.match(
      await shell(`az vm list-skus -l ${location} --size Standard_D8ds_v5 --all -o table`),
      /Standard_D8ds_v5 +1,2,3 +NotAvailableForSubscription, type: Zone, locations: eastus2, zones: 3/,
    );
    assert.match(
      await shell(`az aks get-versions -l ${location} -o table`),
      /^1\.34\.3 +1\.34\.5 +AKSLongTermSupport$/m,
    );
  });

  it("sends a resource back without its zones in az resource update, which Azure refuses", async () => {
    for (const id of [addressId, diskId]) {
      const { output } = await attempt(`az resource update --ids ${id}`);
      assert.match(output, /ResourceAvailabilityZonesCannotBeModified/);
    }
  });

  it("finishes a failed address and a failed cluster", async () => {
    for (const id of [addressId, clusterId]) {
      azure.get(id).state.provisioningState = "Failed";
      await shell(commandToFinish(id));
      assert.equal(azure.get(id).state.provisioningState, "Succeeded");
    }
    assert.deepEqual(azure.get(addressId).state.zones, ["1", "2", "3"]);
  });

  it("lists the IDs that a setting can name", async () => {
    const command = /az .*"/.exec(doesNotExist("acrId", "typo"))[0];
    assert.ok((await printed(command)).includes(diskId));
  });

  it("grants the disk group's role to either kind of identity, and deletes it by either advice", async () => {
    const identityId = azure.add("UserAssignedIdentity", { ...PLACE, resourceName: "plane" });
    addCluster("other", { type: "UserAssigned", userAssignedIdentities: [identityId] });
    const principals = [cluster().identity, azure.get(identityId).state].map(
      (it) => it.principalId,
    );
    for (const group of ["aks-nodes", "other-nodes"]) {
      const providerId = `azure:///subscriptions/${SUBSCRIPTION_ID}/resourceGroups/${group}/providers/vm`;
      await shell(roleCommand("shop", providerId));
    }
    const granted = () => principals.map((it) => azure.hasRole(it, ROLES.contributor, groupId));
    assert.deepEqual(granted(), [true, true]);

    const [first, second] = azure.ofKind("RoleAssignment");
    const follow = (error, newInputs) => {
      const advice = adviceOn({ type: TYPES.role, errors: [error], newInputs });
      return shell(commandIn(advice, "az role assignment delete"));
    };
    await follow('Code="RoleAssignmentExists"', first.inputs);
    assert.deepEqual(granted(), [false, true]);
    await follow(`cannot create already existing resource '${second.id}'`);
    assert.deepEqual(granted(), [false, false]);
  });

  it("turns on the snapshot controller that migrate needs", async () => {
    const api = { list: () => Promise.reject(new ApiError(404, {})) };
    const { message } = await chooseSnapshotClass(api).catch((error) => error);
    await shell(commandIn(asPlainText(message), "az aks update"));
    assert.equal(cluster().storageProfile.snapshotController.enabled, true);
  });

  it("adds the node pool that explain asks for", async () => {
    const [{ text }] = await findingsOn([pod("db", ["a"]), lrs("a", Z2), node("one", Z1)]);
    await shell(commandIn(text, "az aks nodepool add"));
    assert.partialDeepStrictEqual(cluster().agentPoolProfiles[1], {
      availabilityZones: ["2"],
      count: 1,
    });
  });

  it("names a disk's claim in its tags, and lists it as adopt reads it", async () => {
    await shell(
      commandLine(nameClaimInTags(diskId), {}).replace("NAMESPACE", "shop").replace("PVC", "data"),
    );
    const list = await shell("az disk list --resource-group GROUP -o json");
    const args = ["adopt", "-", "--storage-class", "premium", "-o", "json"];
    const { code, stdout, output } = await runCli(args, { input: list });
    assert.equal(code, 0, output);
    assert.partialDeepStrictEqual(
      JSON.parse(stdout).volumes,
      [{ spec: { claimRef: { namespace: "shop", name: "data" } } }],
      output,
    );
  });

  it("shows what the messages say that it shows", async () => {
    const shown = await printed("az aks show --resource-group GROUP --name CLUSTER");
    assert.equal(shown.nodeResourceGroup, "aks-nodes");
    assert.partialDeepStrictEqual(await printed("az snapshot list"), [{ name: "nightly" }]);
    assert.match(await shell(`az disk show --ids ${diskId} --output table`), /Premium_LRS/);
    assert.equal((await printed("az account show")).id, SUBSCRIPTION_ID);
    assert.equal((await printed("az version"))["azure-cli"], AZ_VERSION);
  });

  it("turns on the control plane's metrics, on a cluster with managed Prometheus", async () => {
    await shell(
      "az aks update --resource-group GROUP --name CLUSTER --enable-control-plane-metrics",
    );
    assert.equal(cluster().azureMonitorProfile.metrics.controlPlane.enabled, true);
  });

  it("takes every command in the pages that has its arguments", async () => {
    const filledIn = (command) =>
      command
        .replace("YOUR-SUBSCRIPTION", SUBSCRIPTION_ID)
        .replace(/\bID\b/, command.includes("public-ip") ? addressId : clusterId)
        .replace("$resource", "https://azure.invalid");
    const commands = azCommandsIn("README.md", "docs/**/*.md", ".github/**/*.yml")
      .filter(({ file }) => !["docs/github.md", "docs/testing.md"].includes(file))
      .map(({ command }) => command)
      .filter((command) => LISTED.some((listed) => command.startsWith(`az ${listed} -`)))
      .filter((command) => !MENTIONS.includes(command));
    assert.ok(commands.length > 5);
    for (const command of new Set(commands)) await shell(filledIn(command));
  });

  it("has run each command that is listed for this file", () => {
    const isRun = (command) => scripts.some((script) => script.includes(`az ${command}`));
    assert.deepEqual(
      LISTED.filter((command) => !isRun(command)),
      [],
    );
  });
});
