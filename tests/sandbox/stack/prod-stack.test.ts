import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { publishedSchema } from "../../support/published-schemas";
import { until } from "../../support/until";
import { errorsIn } from "../harness/advice";
import { addNode } from "../harness/cluster";
import { NODE_POOLS, ZONES } from "../harness/karpenter";
import { PVCS } from "../harness/kube-api";
import { startRegistry } from "../harness/registry";
import { DESTROY, DRIFT_CHECK, openStack, UP_WITHOUT_PREVIEW } from "../harness/stack";
import { addPod, untilFixIs, zoneOfPod } from "../harness/workloads";
import { IDENTITIES } from "../stand-ins/entra";

describe("the prod stack", () => {
  let registry, stack, api;

  before(async () => {
    registry = await startRegistry();
    const admins = [{ objectId: IDENTITIES.deployer.objectId, type: "User" }];
    stack = await openStack("prod", registry, { admins, apiAllowList: ["198.51.100.0/24"] });
  });
  after(() => Promise.all([stack.close(), registry.stop()]));

  it("comes up, with its NAT gateway's address on the allow-list", async () => {
    await stack.pulumi("up", "--yes");
    ({ api } = stack.azure.cluster);
    await untilFixIs(api, true);
    const [{ inputs }] = stack.azure.ofKind("ManagedCluster");
    assert.deepEqual(inputs.apiServerAccessProfile.authorizedIPRanges, [
      "198.51.100.0/24",
      "192.0.2.10/32",
    ]);
  });

  it("makes the collection rule only after the cluster, when the workspace has its tables", () => {
    const inOrder = stack.azure.all().map(({ state }) => state.name);
    assert.deepEqual(
      inOrder.filter((name) => /^(container-insights|aks-nap-webhook-prod)$/.test(name)),
      ["aks-nap-webhook-prod", "container-insights"],
    );
  });

  it("gives a claim without a class the one that retains its disk", async () => {
    const spec = { accessModes: ["ReadWriteOnce"], resources: { requests: { storage: "1Gi" } } };
    const claim = await api.create(`${PVCS}?dryRun=All`, { metadata: { name: "plain" }, spec });
    assert.equal(claim.spec.storageClassName, "premium-zrs");
  });

  it("loses nothing to a stack file that lacks what was never committed", async () => {
    const file = join(stack.project, "Pulumi.prod.yaml");
    const before = readFileSync(file);
    stack.unset("admins", "apiAllowList", "logRetentionDays", "monitoring", "protect");
    const output = await stack
      .refusedAtOnce(...UP_WITHOUT_PREVIEW)
      .finally(() => writeFileSync(file, before));
    assert.equal(errorsIn(output).length, 1, output);
    for (const loss of [
      /allow-list/,
      /the admin role of/,
      /the log workspace/,
      /the metrics workspace/,
    ])
      assert.match(output, loss);
  });

  it("is checked by a destroy that spares what is protected", async () => {
    const output = await stack.refusedAtOnce(...DESTROY, "--exclude-protected");
    assert.match(output, /If this run deletes the cluster/);
  });

  it("has no field that the published schemas do not know", async function () {
    if (!publishedSchema("README.md")) this.skip();
    const { resources } = JSON.parse(await stack.pulumi("stack", "export")).deployment;
    const custom = resources.filter(({ type }) =>
      /^kubernetes:(karpenter|cert-manager)/.test(type),
    );
    assert.equal(custom.length, 8);
    for (const { inputs } of custom) {
      const { apiVersion, kind, metadata, spec } = inputs;
      const plural = `${kind.toLowerCase()}${kind.endsWith("s") ? "es" : "s"}`;
      const isNamespaced = ["Certificate", "Issuer"].includes(kind);
      const path = `/apis/${apiVersion}${isNamespaced ? `/namespaces/${metadata.namespace}` : ""}/${plural}`;
      await api.create(`${path}?dryRun=All&fieldValidation=Strict`, {
        apiVersion,
        kind,
        spec,
        metadata: { name: "copy" },
      });
    }
    assert.deepEqual(
      (await api.list(NODE_POOLS)).map(({ metadata }) => metadata.name),
      ["batch", "general"],
    );
  });

  it("has an empty preview, also after a refresh", async () => {
    await stack.pulumi(...DRIFT_CHECK);
    await stack.pulumi("refresh", "--yes", "--skip-preview");
    assert.deepEqual(await stack.changes(), []);
  });

  it("replaces nothing for a new tag", async () => {
    stack.configure({ tags: { team: "storage" } });
    const changes = await stack.changes();
    assert.deepEqual(
      changes.filter(
        (it) => !it.startsWith("update ") || /RoleAssignment|kubernetes|Deployment/.test(it),
      ),
      [],
    );
    assert.ok(changes.includes("update UserAssignedIdentity aks"));
    stack.configure({ tags: undefined });
  });

  it("spreads its headroom over the zones, where a normal pod evicts it", async () => {
    for (const zone of ZONES) await addNode(api, zone, { zone, cpu: "1500m" });
    const placed = async () =>
      (await api.list("/api/v1/namespaces/headroom/pods"))
        .flatMap(({ spec }) => spec.nodeName ?? [])
        .sort();
    await until("the headroom", async () => (await placed()).join() === ZONES.join());
    await addPod(api, "work", { zone: ZONES[1], cpu: "1" });
    assert.equal(await zoneOfPod(api, "work"), ZONES[1]);
    assert.deepEqual(await placed(), [ZONES[0], ZONES[2]]);
  });

  it("makes a storage class anew when its binding mode changes", async () => {
    stack.configure({
      storageClasses: [{ name: "premium-zrs", sku: "Premium_ZRS", bindingMode: "Immediate" }],
    });
    await stack.up();
    const classes = await api.list("/apis/storage.k8s.io/v1/storageclasses");
    assert.deepEqual(
      classes
        .filter(({ metadata }) => metadata.name.endsWith("-zrs"))
        .map(({ metadata, volumeBindingMode }) => [metadata.name, volumeBindingMode]),
      [["premium-zrs", "Immediate"]],
    );
  });

  it("is destroyed only once it is unprotected", async () => {
    assert.match(await stack.refused("destroy", "--yes"), /protected/);
    assert.deepEqual(
      stack.azure.writes.filter((it) => it.startsWith("delete")),
      [],
    );
    stack.configure({ protect: false });
    await stack.up();
    assert.match(await stack.destroyWithToken(), /the log workspace[^]*its logs/);
    assert.deepEqual([...stack.azure.resources.keys()], []);
  });
});
