import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../support/processes";
import { openRunbook } from "../harness/runbook";
import { addKwokPool, startKarpenter, ZONE, ZONES } from "../harness/karpenter";
import { PODS, PVS } from "../harness/kube-api";
import { startRegistry } from "../harness/registry";
import { DESTROY, openStack } from "../harness/stack";
import { untilFixIs } from "../harness/workloads";
import { AzureStandIn } from "../stand-ins/azure/cloud";

// The product's main job, with every part real that can be. This Karpenter gives a split volume
// no node outside zone 1.
describe("the first deployment", () => {
  let registry, stack, azure, page, karpenter, api;
  const visited = new Set();
  const placeholders = {};

  before(async () => {
    registry = await startRegistry();
    azure = new AzureStandIn(registry, { diskDriver: true });
    stack = await openStack("dev", registry, {}, { azure });
    cpSync(join(ROOT, "examples"), join(stack.project, "examples"), { recursive: true });
    page = openRunbook("docs/first-deployment.md", stack.shell, placeholders);
  });
  after(() => Promise.all([karpenter?.stop(), stack.close(), registry.stop()]));

  it("brings up the webhook under a certificate from cert-manager", async () => {
    await page.follow("Deploy");
    ({ api } = azure.cluster);
    await untilFixIs(api, true);
    const requests = await api.list("/apis/cert-manager.io/v1/certificaterequests");
    assert.deepEqual(
      requests.map(({ status }) => !!status.certificate),
      [true, true],
    );
  });

  it("merges the five terms that the driver gives a StatefulSet's volume", async () => {
    karpenter = await startKarpenter(azure.cluster, "1.12.0");
    await addKwokPool(api);
    api.watch(PODS, (_, { spec }) => spec.nodeName && visited.add(spec.nodeName));
    await page.follow("Start a pod in zone 1");

    const [{ metadata, spec }] = await api.list(PVS);
    assert.equal(azure.get(spec.csi.volumeHandle).state.sku.name, "Premium_ZRS");
    const log = azure.cluster.kubelet
      .containers()
      .map((container) => container.log())
      .join("");
    assert.match(
      log.split("\n").find((line) => line.includes(metadata.name)),
      /"merged".*5 terms/,
    );
  });

  it("places the pod in each zone in turn, on that one disk", async () => {
    await page.follow("Move it to zones 2 and 3");
    const nodes = await Promise.all([...visited].map((name) => api.get(`/api/v1/nodes/${name}`)));
    assert.deepEqual(
      nodes.map(({ metadata }) => metadata.labels[ZONE]),
      ZONES,
    );
    assert.deepEqual(
      azure.writes.filter((write) => write.endsWith(" Disk")),
      ["create Disk"],
    );
  });

  it("is not destroyed with that disk, whatever the flags", async () => {
    const [before, writes] = [await stack.stored(), azure.writes.length];
    const cluster = before.find(({ type }) => type.endsWith(":ManagedCluster")).urn;
    const check = before.find(({ urn }) => urn.endsWith(":DeletionCheck::aks")).urn;
    const refusal = await page.follow("See what a destroy would delete", [1]);
    placeholders["destroy-0a1b2c3d"] = /destroy-\w{8}/.exec(refusal)[0];
    for (const flags of [
      [],
      ["--continue-on-error"],
      ["--target", check, "--target-dependents"],
      ["--exclude-protected"],
      ["--run-program"],
    ]) {
      const output = await stack.refused(...DESTROY, ...flags);
      assert.match(
        output,
        /disk pvc-\S+, of the PVC default\/data-traveller-0/,
        `${flags}\n${output}`,
      );
    }
    await stack.refused(...DESTROY, "--target", cluster);
    // While it looks for dependents, the engine may close the Kubernetes provider and then call it.
    assert.match(
      await stack.refused(...DESTROY, "--target", cluster, "--target-dependents"),
      /disk pvc-|the client connection is closing/,
    );
    const urnsOf = (entries) => entries.map(({ urn }) => urn).sort();
    assert.deepEqual(
      [azure.writes.slice(writes), urnsOf(await stack.stored())],
      [[], urnsOf(before)],
    );
  });

  it("leaves nothing behind once the token is given", async () => {
    await page.follow("Remove everything");
    assert.deepEqual(azure.all(), []);
    // These need Azure's login, or a container runtime.
    assert.deepEqual(page.notFollowed(), [
      "## 1. Log in and choose a subscription",
      "## 3. Point kubectl at the cluster",
      "## 6. See that the data came along",
    ]);
  });
});
