import assert from "node:assert/strict";
import { SPOKE } from "../../infra/spoke-example";
import { NODE_POOLS } from "../harness/karpenter";
import { startRegistry } from "../harness/registry";
import { DRIFT_CHECK, openStack, UP_WITHOUT_PREVIEW } from "../harness/stack";
import { untilFixIs } from "../harness/workloads";
import { AzureStandIn } from "../stand-ins/azure/cloud";
import { ROLES } from "../stand-ins/azure/rules";

const location = "eastus2";
const HUB = { subscriptionId: "66666666-6666-4666-8666-666666666666", resourceGroupName: "rg-hub" };

/** What the example names, and further subnets. Returns those by name. */
function buildEstate(azure) {
  for (const resourceGroupName of ["rg-platform", "rg-platform-disks", "rg-spoke"]) {
    azure.add("ResourceGroup", { resourceGroupName, location });
  }
  azure.add("ResourceGroup", { ...HUB, location });
  azure.add("PrivateZone", { ...HUB, privateZoneName: "privatelink.eastus2.azmk8s.io" });
  azure.add("Registry", { ...HUB, registryName: "company", location });
  azure.add("Workspace", { ...HUB, workspaceName: "company-logs", location: "westus3" });
  const spoke = { resourceGroupName: "rg-spoke", virtualNetworkName: "spoke" };
  azure.add("VirtualNetwork", {
    ...spoke,
    location,
    addressSpace: { addressPrefixes: ["10.20.0.0/16"] },
    virtualNetworkPeerings: [{ remoteAddressSpace: { addressPrefixes: ["10.0.0.0/20"] } }],
  });
  const routeTable = {
    id: azure.add("RouteTable", { resourceGroupName: "rg-spoke", routeTableName: "firewall" }),
  };
  const natGateway = {
    id: azure.add("NatGateway", { resourceGroupName: "rg-spoke", natGatewayName: "out" }),
  };
  const subnet = (subnetName, rest) => azure.add("Subnet", { ...spoke, subnetName, ...rest });
  subnet("nodes", { addressPrefix: "10.20.0.0/22", routeTable });
  return {
    bare: subnet("bare", { addressPrefixes: ["10.20.4.0/22"] }),
    behindGateway: subnet("behind-gateway", { addressPrefix: "10.20.8.0/22", natGateway }),
  };
}

describe("a company's existing network and subscription", () => {
  let registry, azure, subnets, stack, second, untouched;
  const snapshot = () => structuredClone(azure.all().map(({ id, state }) => [id, state]));
  async function refusalOf(edit, { on = stack, original = SPOKE, command = ["preview"] } = {}) {
    on.configure(edit);
    const writes = azure.writes.length;
    const output = await on.refused(...command);
    assert.deepEqual(azure.writes.slice(writes), []);
    on.configure(Object.fromEntries(Object.keys(edit).map((key) => [key, original[key]])));
    return output;
  }

  before(async () => {
    registry = await startRegistry();
    azure = new AzureStandIn(registry);
    subnets = buildEstate(azure);
    stack = await openStack("spoke", registry, SPOKE, { azure });
    untouched = snapshot();
  });
  after(() => Promise.all([stack.close(), second?.close(), registry.stop()]));

  it("refuses in the preview a subnet that does not suit, with every reason", async () => {
    const output = await refusalOf({
      subnetId: subnets.bare,
      podCidr: "10.20.0.0/16",
      serviceCidr: undefined,
    });
    for (const reason of [
      /It has no route table/,
      /podCidr 10.20.0.0\/16 overlaps the subnet's range 10.20.4.0\/22/,
      /serviceCidr 10.0.0.0\/16 overlaps a peered VNet's range/,
    ]) {
      assert.match(output, reason);
    }
    assert.match(
      await refusalOf({ outboundType: "userAssignedNATGateway" }),
      /It has no NAT gateway/,
    );
    assert.match(
      await refusalOf({ subnetId: SPOKE.subnetId.replace(/3{8}[-\d]+/, HUB.subscriptionId) }),
      /AKS takes a subnet only in the cluster's own/,
    );
    assert.match(
      await refusalOf({ logWorkspaceId: `${SPOKE.logWorkspaceId}2` }),
      /logWorkspaceId names .* does not exist/,
    );
  });

  it("takes the example through up and a refreshed preview", async () => {
    await stack.up();
    await untilFixIs(azure.cluster.api, true);
    await stack.pulumi(...DRIFT_CHECK);
    assert.partialDeepStrictEqual(azure.ofKind("ManagedCluster")[0].inputs, {
      apiServerAccessProfile: {
        enablePrivateCluster: true,
        privateDNSZone: SPOKE.privateDnsZoneId,
      },
      networkProfile: { outboundType: "userDefinedRouting", dnsServiceIP: "172.20.0.10" },
    });
    const { requirements } = (await azure.cluster.api.get(`${NODE_POOLS}/gpu`)).spec.template.spec;
    assert.deepEqual(requirements.at(-1).values, ["Standard_NC24ads_A100_v4"]);
    assert.equal((await stack.pulumi("stack", "output", "acrId")).trim(), SPOKE.acrId);
  });

  it("holds fixed what Azure fixes at creation, and touches nothing on the way", async () => {
    const command = UP_WITHOUT_PREVIEW;
    const edit = {
      subnetId: subnets.behindGateway,
      outboundType: "userAssignedNATGateway",
      privateDnsZoneId: undefined,
    };
    const output = await refusalOf(edit, { command });
    assert.match(
      output,
      /Refused to change the outbound type.*privateDnsZoneId.*the nodes' subnet/,
    );
  });

  it("lets a second stack share all of it, with an identity that has its role already", async () => {
    const identity = { resourceGroupName: "rg-spoke", resourceName: "theirs", location };
    const identityId = azure.add("UserAssignedIdentity", identity);
    const role = azure.add("RoleAssignment", {
      scope: subnets.behindGateway,
      roleAssignmentName: "theirs",
      roleDefinitionId: ROLES.networkContributor,
      principalId: azure.get(identityId).state.principalId,
    });
    const before = snapshot();
    const settings = {
      subnetId: subnets.behindGateway,
      outboundType: "userAssignedNATGateway",
      identityId,
    };
    const isPublic = { privateCluster: false, privateDnsZoneId: undefined, protect: false };
    second = await openStack("second", registry, { ...SPOKE, ...settings, ...isPublic }, { azure });
    await second.upWithoutPreview();
    assert.equal(azure.all().filter(({ id }) => /rg-spoke.*roleAssignments/.test(id)).length, 2);
    await second.destroy();
    assert.deepEqual(snapshot(), before);
    for (const id of [role, identityId]) await azure.remove(id);
  });

  it("says that Pulumi must run inside the network, and destroy leaves all as it was", async () => {
    stack.configure({ protect: false, accessTimeoutSeconds: 1 });
    await stack.upWithoutPreview();
    await azure.ofKind("ManagedCluster")[0].cluster.stop();
    const inside = /Pulumi must run inside its network/;
    assert.match((await stack.begin("preview").done).output, inside);
    assert.match(await stack.refused(...UP_WITHOUT_PREVIEW), inside);
    await stack.destroy();
    assert.deepEqual(snapshot(), untouched);
  });

  it("does not let a stack delete its own resources for existing ones", async () => {
    const own = {
      zoneFix: "none",
      installCertManager: false,
      subnetCidr: "10.224.0.0/20",
      logRetentionDays: 30,
    };
    await second.close();
    second = await openStack("dev", registry, own, { azure });
    await second.upWithoutPreview();
    const ownId = (kind) => azure.ofKind(kind).at(-1).id;
    const deletions = azure.deletions();
    assert.match(
      await refusalOf({ acrId: ownId("Registry") }, { on: second, original: own }),
      /Refused to set acrId .* would delete it/,
    );

    second.configure({
      acrId: SPOKE.acrId,
      logWorkspaceId: SPOKE.logWorkspaceId,
      logRetentionDays: undefined,
    });
    assert.match(await second.confirmLosses(), /the registry[^]*the log workspace/);
    assert.deepEqual(azure.deletions(), deletions);
    await second.up();
    assert.deepEqual([ownId("Registry"), ownId("Workspace")], [SPOKE.acrId, SPOKE.logWorkspaceId]);
  });
});
