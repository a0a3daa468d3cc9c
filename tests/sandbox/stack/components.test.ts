import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { startRegistry } from "../harness/registry";
import { DRIFT_CHECK, openStack, UP_WITHOUT_PREVIEW } from "../harness/stack";
import { NODE_POOLS } from "../harness/karpenter";
import { IDENTITIES } from "../stand-ins/entra";

/** A user's program, in which every argument that can comes from another resource. */
const program = ({ length = 8, further = "{}", name = "aks", clusterName = "shop" }) => `
import { Namespace } from "@pulumi/kubernetes/core/v1";
import { ComponentResource } from "@pulumi/pulumi";
import { RandomString } from "@pulumi/random";
import { ContainerRegistry, NapCluster, NodePools } from "./components";

const source = new RandomString("source", { length: ${length} }, { deleteBeforeReplace: true });
const later = (value) => source.result.apply(() => value);
const location = later("West US 3");
const aks = new NapCluster("${name}", {
  resourceGroupName: later("rg-shop"),
  useExistingResourceGroup: true,
  clusterName: "${clusterName}",
  location,
  logRetentionDays: 30,
  tags: { team: later("shop") },
  admins: [{ objectId: later("${IDENTITIES.deployer.objectId}"), type: "user" }],
  apiAllowList: [later("198.51.100.7"), "203.0.113.0/24"],
  customize: (args) => ({ ...args, dnsPrefix: later("shop"), ...${further} }),
}, { aliases: [{ name: "aks" }] });
new ContainerRegistry("acr", { place: aks.place, kubeletObjectId: aks.kubeletObjectId });
new Namespace("theirs", { metadata: { name: "theirs" } }, aks.inCluster);
new NodePools("pool", { location, zones: ["1"] }, aks.inCluster);
const pools = [{ name: "a", limits: { cpu: 1, memory: "1Gi" } }];
new NodePools("pool-gpu", { location, zones: ["1"], pools }, aks.inCluster);
class Theirs extends ComponentResource {
  constructor() {
    super("shop:index:Theirs", "theirs");
    this.registerOutputs({ cluster: aks.cluster });
  }
}
new Theirs();
`;

/**
 * While the engine saves a state to a folder, the file of its attributes is empty for a moment.
 * This holds that moment for the program's first `reads` reads of the state.
 */
const whileTheStateIsSaved = (reads) => `
import { readFileSync, writeFileSync } from "node:fs";
import { runtime } from "@pulumi/pulumi";

const file = process.env.PULUMI_HOME + "/.pulumi/stacks/aks-nap-webhook/shop.json.attrs";
const monitor: any = runtime.getMonitor();
const [whole, invoke] = [readFileSync(file), monitor.invoke.bind(monitor)];
let reads = ${reads};
monitor.invoke = (request, answer) => {
  if (!request.getTok().endsWith("readStackResourceOutputs") || reads-- <= 0) return invoke(request, answer);
  writeFileSync(file, "");
  invoke(request, (...reply) => (writeFileSync(file, whole), answer(...reply)));
};
`;

describe("the components in a user's program", () => {
  let registry, stack, azure;
  const write = (options, first = "") =>
    writeFileSync(join(stack.project, "infra/index.ts"), first + program(options));
  const ofData = () =>
    azure.deletions().filter((write) => /Cluster|Group|Registry|Workspace/.test(write));

  before(async () => {
    registry = await startRegistry();
    stack = await openStack("shop", registry);
    ({ azure } = stack);
    azure.add("ResourceGroup", { resourceGroupName: "rg-shop", location: "westus3" });
    write({});
    await stack.up();
  });
  after(() => Promise.all([stack.close(), registry.stop()]));

  it("take Outputs, and read them as the settings are read", async () => {
    assert.partialDeepStrictEqual(azure.ofKind("ManagedCluster")[0].inputs, {
      location: "westus3",
      tags: { team: "shop" },
      apiServerAccessProfile: { authorizedIPRanges: ["198.51.100.7/32", "203.0.113.0/24"] },
    });
    assert.ok(await azure.cluster.api.get("/api/v1/namespaces/theirs"));
    const { spec } = await azure.cluster.api.get(`${NODE_POOLS}/general`);
    assert.deepEqual(spec.template.spec.requirements[0].values, ["westus3-1"]);
    assert.doesNotMatch(await stack.pulumi(...DRIFT_CHECK), /the pool/);
  });

  it("read the state again while the engine saves it, and stop if it stays unreadable", async () => {
    write({}, whileTheStateIsSaved(2));
    assert.deepEqual(await stack.changes(), []);
    write({}, whileTheStateIsSaved(Infinity));
    assert.match(await stack.refused("preview"), /Cannot read the stack's state.*EOF/);
  });

  it("keep cluster, registry and logs when a resource that their inputs come from is deleted first", async () => {
    write({ length: 9 });
    await stack.upWithoutPreview();
    assert.deepEqual(ofData(), []);
  });

  it("refuse a replacement that customize asks for, also under an alias", async () => {
    const further = '{ windowsProfile: { adminUsername: "azureuser", licenseType: "None" } }';
    for (const [name, command] of [
      ["aks", ["preview"]],
      ["renamed", UP_WITHOUT_PREVIEW],
    ]) {
      write({ length: 9, further, name });
      assert.match(await stack.refused(...command), /Refused to replace the cluster shop/);
    }
    write({ length: 9, further, name: "renamed", clusterName: "other" });
    assert.match(await stack.refused(...UP_WITHOUT_PREVIEW), /Refused to change clusterName/);
    assert.deepEqual(ofData(), []);
  });
});
