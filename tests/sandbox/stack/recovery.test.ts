import assert from "node:assert/strict";
import { truncateSync } from "node:fs";
import { join } from "node:path";
import { oldestNodeFolder } from "../../support/downloads";
import { processesWith } from "../../support/process-table";
import { until } from "../../support/until";
import {
  commandIn,
  errorsIn,
  followAdvice,
  stateRemedy,
  UNREADABLE_STATE,
} from "../harness/advice";
import { ADMISSION } from "../harness/kube-api";
import { startRegistry } from "../harness/registry";
import { openStack, UP, UP_WITHOUT_PREVIEW } from "../harness/stack";
import { untilFixIs } from "../harness/workloads";
import { IDENTITIES } from "../stand-ins/entra";

// Each run gets further than the one before.
describe("an up that fails halfway, on the oldest Node", () => {
  let registry, stack;
  const failPushes = (status, times) =>
    (registry.front.intercept = ({ method }, response) =>
      method === "PUT" &&
      times-- > 0 &&
      response.writeHead(status, { "retry-after": "0.05" }).end());

  before(async () => {
    registry = await startRegistry();
    stack = await openStack("dev", registry);
    // Makes the sandbox's Kubernetes provider fail on an object that exists, as the current one does.
    stack.env.PULUMI_K8S_ENABLE_SERVER_SIDE_APPLY = "false";
    stack.env.PATH = `${oldestNodeFolder()}:${process.env.PATH}`;
  });
  after(() => Promise.all([stack.close(), registry.stop()]));

  it("touches nothing when settings are bad, and names them all", async () => {
    stack.configure({ locaton: "westus3", acrName: "a-b", kubernetesVersion: 1.3 });
    await stack.pulumi("config", "set", "--secret", "clusterName", "not a name but a secret");
    const output = await stack.refused(...UP);
    for (const message of [
      /locaton .* location\?/,
      /acrName is "a-b"/,
      /kubernetesVersion is "1.3"/,
      /clusterName is \[secret\]/,
    ]) {
      assert.match(output, message);
    }
    assert.deepEqual(stack.azure.writes, []);
    stack.configure({
      locaton: undefined,
      acrName: undefined,
      kubernetesVersion: "1.36",
      clusterName: undefined,
    });
  });

  it("says in one line that a Node is too old, before anything is made", async () => {
    const preload = 'Object.defineProperty(process.versions,"node",{value:"20.20.2"})';
    stack.env.NODE_OPTIONS = `--import=data:text/javascript,${encodeURIComponent(preload)}`;
    const errors = errorsIn(
      await stack.refused(...UP).finally(() => delete stack.env.NODE_OPTIONS),
    );
    assert.equal(errors.length, 1);
    assert.match(errors[0], /^This is Node 20.20.2, and the program needs 22.15 or later/);
    assert.deepEqual(stack.azure.writes, []);
  });

  it("can be killed while Azure creates the cluster, and names the way on", async () => {
    const { azure } = stack;
    const up = stack.begin(...UP_WITHOUT_PREVIEW);
    azure.provision = ({ kind }) => kind === "ManagedCluster" && up.stop();
    await up.done;
    await stack.shell(stateRemedy());
    azure.provision = () => {};
    await until("Azure to finish", () => azure.cluster);
    await stack.shell(commandIn(await stack.refused(...UP), "pulumi cancel"));
    const output = await stack.refused(...UP);
    const { deployment } = JSON.parse(await stack.pulumi("stack", "export"));
    assert.match(JSON.stringify(deployment.pending_operations), /ManagedCluster::aks/);
    await stack.shell(commandIn(output, "az resource delete"));
    await stack.pulumi("refresh", "--yes", "--skip-preview", "--clear-pending-creates");
  });

  it("names the base image that it cannot read", async () => {
    stack.azure.roleTakesEffect = () => new Promise(() => {});
    registry.front.intercept = (_, response) => response.writeHead(404).end();
    assert.match(await stack.refused(...UP), /Cannot read the base image/);
  });

  it("names the identity whose role has not taken effect", async () => {
    failPushes(503, Infinity);
    stack.configure({ accessTimeoutSeconds: 2 });
    const output = await stack.refused(...UP);
    const { objectId } = IDENTITIES.deployer;
    assert.match(
      output,
      new RegExp(`error: User ${objectId} has no access to the cluster after \\d+ s`),
    );
    assert.doesNotMatch(output, /serializing|\.ts:\d/);
    await stack.azure.bind(objectId, "cluster-admin");
    stack.configure({ accessTimeoutSeconds: undefined });
  });

  it("can be killed while cert-manager is installed, and names the way on", async () => {
    const { api, kubelet } = stack.azure.cluster;
    // The push waits, so that it neither ends the run nor is done before the later tests.
    registry.front.intercept = ({ method }) => method === "PUT";
    await kubelet.takeDown("cert-manager");
    const up = stack.begin(...UP_WITHOUT_PREVIEW);
    await until(
      "its pod",
      async () => (await api.list("/api/v1/namespaces/cert-manager/pods")).length,
      120,
    );
    await up.stop();
    await stack.shell(stateRemedy());
    kubelet.bringUp();
    await stack.pulumi("cancel", "--yes");
    await stack.shell(commandIn(await stack.refused(...UP), "kubectl delete secret"));
  });

  for (const status of [503, 429]) {
    it(`says so when the registry keeps answering ${status}`, async () => {
      failPushes(status, Infinity);
      assert.match(
        await stack.refused(...UP),
        new RegExp(`error: Cannot push .* ${status}\\. Run pulumi up again`),
      );
    });
  }

  it("can be killed while the Deployment is being made, after riding out a few 429s", async () => {
    const { api, kubelet } = stack.azure.cluster;
    failPushes(429, 3);
    await kubelet.takeDown("pv-zone-fix-webhook");
    const up = stack.begin(...UP_WITHOUT_PREVIEW);
    await until(
      "the pods",
      async () => (await api.list("/api/v1/namespaces/pv-zone-fix-webhook/pods")).length,
      120,
    );
    const running = () => processesWith("environ", (text) => text.includes(stack.home));
    assert.ok(running().length > 1);
    await up.stop();
    await stack.shell(stateRemedy());
    await until("the engine's plugins to end too", () => running().length === 0, 10);
    const registered = await api.find(
      `${ADMISSION}/mutatingwebhookconfigurations/pv-zone-fix-webhook`,
    );
    assert.equal(registered, undefined, "the webhook was registered before its pods were ready");
    kubelet.bringUp();
  });

  it("succeeds when run again", async () => {
    await stack.pulumi("cancel", "--yes");
    await stack.up();
    await untilFixIs(stack.azure.cluster.api, true);
    assert.deepEqual(await stack.changes(), []);
    // The sandbox's provider does not know this setting, which is what lets the current one go on.
    assert.match(await stack.pulumi("stack", "export"), /"upsertExistingObjects": "true"/);
  });

  it("has its whole state again, as the docs say, after a kill while the engine saved it", async () => {
    const before = await stack.pulumi("stack", "export");
    // The engine empties this file, writes it, and only then moves the new state into place.
    truncateSync(join(stack.home, ".pulumi/stacks/aks-nap-webhook/dev.json.attrs"));
    const output = await stack.refused(...UP);
    assert.match(output, UNREADABLE_STATE);
    await followAdvice(stack, output);
    assert.equal(await stack.pulumi("stack", "export"), before);
  });

  it("takes over no object that is somebody else's", async () => {
    const path = "/apis/storage.k8s.io/v1/storageclasses/managed-csi";
    const before = await stack.azure.cluster.api.get(path);
    stack.configure({ storageClasses: [{ name: "managed-csi", sku: "StandardSSD_ZRS" }] });
    for (const command of [["preview"], UP_WITHOUT_PREVIEW]) {
      assert.match(
        await stack.refused(...command),
        /StorageClass managed-csi exists and is not this stack's/,
      );
    }
    assert.deepEqual(await stack.azure.cluster.api.get(path), before);
  });
});
