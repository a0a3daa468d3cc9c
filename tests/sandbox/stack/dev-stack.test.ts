import assert from "node:assert/strict";
import { appendFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { webhookBundle } from "../../../infra/image/bundle";
import { runCli } from "../../cli/run-cli";
import { request } from "../../support/http";
import { ROOT, succeed } from "../../support/processes";
import { steadyLoad } from "../../support/steady-load";
import { until } from "../../support/until";
import { diskVolume, splitTerms, termsOf } from "../../volumes/cases";
import { itBehavesAsTheFix } from "../fix-behaviour";
import { ADMISSION, PVS } from "../harness/kube-api";
import { startRegistry } from "../harness/registry";
import { openStack } from "../harness/stack";
import { merges, SKIP, untilFixIs } from "../harness/workloads";
import { pushBaseImageStandIn } from "../stand-ins/base-image";
import { IDENTITIES } from "../stand-ins/entra";

const NAME = "pv-zone-fix-webhook";
const DEPLOYMENT = `/apis/apps/v1/namespaces/${NAME}/deployments/${NAME}`;

// One stack's life, in order.
describe("the dev stack", () => {
  let registry, stack, cluster, api, firstOutput;
  const image = async () => (await api.get(DEPLOYMENT)).spec.template.spec.containers[0].image;
  const registryWrites = () => registry.front.requests.filter((it) => /^(PUT|POST) \/v2/.test(it));

  before(async () => {
    registry = await startRegistry();
    stack = await openStack("dev", registry);
  });
  after(() => Promise.all([stack.close(), registry.stop()]));

  it("previews from nothing, with the in-cluster resources, and writes nothing", async () => {
    const changes = await stack.changes();
    for (const kind of [
      "ManagedCluster",
      "RoleAssignment",
      "Release",
      "NodePool",
      "Certificate",
      "Deployment",
      "MutatingWebhookConfiguration",
    ]) {
      assert.ok(
        changes.some((change) => change.startsWith(`create ${kind} `)),
        `${kind} in ${changes}`,
      );
    }
    assert.deepEqual([stack.azure.writes, registry.front.requests], [[], []]);
    assert.equal(JSON.parse(await stack.pulumi("stack", "export")).deployment.resources, undefined);
  });

  it("comes up, waiting aloud for a role that takes effect late", async () => {
    const up = stack.begin("up", "--yes");
    stack.azure.roleTakesEffect = () =>
      until("progress", () => up.output().includes("Waiting for the admin role"));
    const { code, output } = await up.done;
    assert.equal(code, 0, output);
    firstOutput = output;
    ({ cluster } = stack.azure);
    ({ api } = cluster);
    await untilFixIs(api, true);
    await api.create(PVS, diskVolume("older", splitTerms(), SKIP));
    await api.patch(`${PVS}/older`, { metadata: { annotations: null } });
  });

  itBehavesAsTheFix(() => api, "older");

  it("runs two replicas on the system pool, in two zones", async () => {
    const pods = await api.list(`/api/v1/namespaces/${NAME}/pods`);
    assert.deepEqual(pods.map(({ spec }) => spec.nodeName).sort(), ["system-0", "system-1"]);
  });

  it("calls the webhook only when it may patch", async () => {
    async function reviews() {
      const pages = await Promise.all(
        cluster.kubelet
          .containers()
          .map(({ address }) => request(`http://${address}:8080/metrics`)),
      );
      return pages.reduce(
        (sum, { text }) => sum + Number(/duration_seconds_count (\d+)/.exec(text)[1]),
        0,
      );
    }
    const before = await reviews();
    await api.create(
      PVS,
      diskVolume("other-driver", splitTerms(), { csi: { driver: "other", volumeHandle: "x" } }),
    );
    await api.create(PVS, diskVolume("one-term", splitTerms(["a"])));
    await api.create(PVS, diskVolume("stays-split", splitTerms(), SKIP));
    await api.patch(`${PVS}/stays-split`, { metadata: { annotations: null } });
    await merges(api);
    assert.equal(await reviews(), before + 1);
  });

  it("pushed an image that skopeo and umoci read, for both of AKS's architectures", async () => {
    const { rootfs, args } = await registry.unpack(await image());
    assert.deepEqual(args, ["/nodejs/bin/node", "/app/server.js"]);
    assert.ok(readFileSync(join(rootfs, "app/server.js")).equals(await webhookBundle()));
    assert.match(readFileSync(join(rootfs, "edition"), "utf8"), /^first/);
    const source = `docker://${(await image()).replace(registry.front.host, registry.backend)}`;
    const { manifests } = JSON.parse(
      await succeed("skopeo", ["inspect", "--raw", "--tls-verify=false", source]),
    );
    assert.deepEqual(
      manifests.map(({ platform }) => platform.architecture),
      ["amd64", "arm64"],
    );
  });

  it("keeps tokens out of its state and its output, and the kubeconfig secret", async () => {
    const state = await stack.pulumi("stack", "export", "--show-secrets");
    for (const secret of [IDENTITIES.deployer.token, ...registry.front.secrets]) {
      assert.ok(!(state + firstOutput).includes(secret));
    }
    const outputs = JSON.parse(await stack.pulumi("stack", "output", "--json"));
    assert.equal(outputs.kubeconfig, "[secret]");
    assert.equal(outputs.acrLoginServer, registry.front.host);
    assert.doesNotMatch(await stack.pulumi("stack", "export"), /certificate-authority-data/);
  });

  it("changes and pushes nothing on a second up from a saved plan, although the base was rebuilt", async () => {
    assert.ok(
      (await api.get(`${ADMISSION}/mutatingwebhookconfigurations/${NAME}`)).webhooks[0].clientConfig
        .caBundle,
    );
    await pushBaseImageStandIn(registry.backend, "second");
    const before = registryWrites();
    stack.env.PULUMI_EXPERIMENTAL = "true";
    await stack.pulumi("preview", "--expect-no-changes", "--save-plan", "plan.json");
    await stack.pulumi(
      "up",
      "--yes",
      "--skip-preview",
      "--expect-no-changes",
      "--plan",
      "plan.json",
    );
    delete stack.env.PULUMI_EXPERIMENTAL;
    assert.deepEqual(registryWrites(), before);
  });

  it("shows no change after a refresh", async () => {
    await stack.pulumi("refresh", "--yes", "--skip-preview", "--expect-no-changes");
    assert.deepEqual(await stack.changes(), []);
  });

  it("fails the drift check after an edit by hand, until up has undone it", async () => {
    const check = ["preview", "--refresh", "--expect-no-changes"];
    const budget = `/apis/policy/v1/namespaces/${NAME}/poddisruptionbudgets/${NAME}`;
    await stack.pulumi(...check);
    await api.remove(budget);
    assert.match(await stack.refused(...check), /PodDisruptionBudget/);
    await stack.pulumi("up", "--refresh", "--yes", "--skip-preview");
    assert.ok(await api.find(budget));
  });

  it("goes on while the base's registry is down", async () => {
    registry.front.intercept = ({ url }, response) =>
      url.includes("/public/") && response.writeHead(404).end();
    await stack.pulumi("up", "--yes", "--skip-preview", "--expect-no-changes");
    registry.front.intercept = undefined;
  });

  it("replaces nothing for a new tag or Kubernetes version", async () => {
    stack.configure({ tags: { team: "storage" }, kubernetesVersion: "1.37" });
    assert.deepEqual(await stack.changes(), [
      "update AKSNodeClass pool-general",
      "update ManagedCluster aks",
      "update Registry acr",
      "update ResourceGroup aks",
    ]);
    stack.azure.writes.length = 0;
    await stack.up();
    assert.deepEqual(stack.azure.writes.sort(), [
      "update ManagedCluster",
      "update Registry",
      "update ResourceGroup",
    ]);
  });

  it("shows another, read-only identity no change once admins are configured", async () => {
    stack.configure({ admins: [{ objectId: IDENTITIES.deployer.objectId, type: "User" }] });
    await stack.azure.bind(IDENTITIES.previewer.objectId, "view");
    stack.azure.caller = IDENTITIES.previewer;
    assert.deepEqual(
      await stack.changes().finally(() => (stack.azure.caller = IDENTITIES.deployer)),
      [],
    );
  });

  it("changes only the Deployment for new source, and merges every volume while both replicas roll", async () => {
    appendFileSync(join(stack.project, "webhook/src/main.ts"), 'process.title = "edited";\n');
    const [writes, before] = [registryWrites(), cluster.kubelet.containers()];
    assert.deepEqual(await stack.changes(), ["update Deployment zone-fix"]);
    assert.deepEqual(registryWrites(), writes);

    const load = steadyLoad(async () => assert.ok(await merges(api)), 2);
    await stack.up();
    assert.deepEqual(await Promise.all(before.map(({ ended }) => ended)), [0, 0]);
    await load.finish();
    assert.match(
      readFileSync(join((await registry.unpack(await image())).rootfs, "edition"), "utf8"),
      /^first/,
    );
  });

  it("takes the rebuilt base when asked to", async () => {
    stack.configure({ baseImageRevision: "2" });
    await stack.up();
    assert.match(
      readFileSync(join((await registry.unpack(await image())).rootfs, "edition"), "utf8"),
      /^second/,
    );
  });

  it("merges every volume through a renewal of the certificate", async () => {
    await until("the old pods to go", () => cluster.kubelet.containers().length === 2);
    const load = steadyLoad(async () => assert.ok(await merges(api)), 2);
    await api.remove(`/api/v1/namespaces/${NAME}/secrets/${NAME}-tls`);
    await until("both to reload", () =>
      cluster.kubelet.containers().every(({ log }) => log().includes("certificate reloaded")),
    );
    await load.finish();
  });

  it("still takes volumes with the webhook stopped, which verify notices", async () => {
    const verify = () => runCli(["verify", "-o", "json", "--kubeconfig", cluster.kubeconfig]);
    const count = (await api.list(PVS)).length;
    assert.equal((await verify()).code, 0);
    await cluster.kubelet.takeDown();
    const { code, stdout } = await verify();
    assert.deepEqual([code, JSON.parse(stdout).active], [1, false]);
    assert.equal((await api.list(PVS)).length, count);
    assert.deepEqual(termsOf(await api.create(PVS, diskVolume("while-down"))), splitTerms());
    const alerts = readFileSync(join(ROOT, "examples/alert-rules.yaml"), "utf8");
    const [series] = /apiserver_\w+\{name="[^"]+"/.exec(alerts);
    assert.ok((await api.get("/metrics")).includes(series), "the series that the alert watches");
    cluster.kubelet.bringUp();
    await untilFixIs(api, true);
  });

  it("is destroyed, leaving nothing in Azure, when its cluster is unreachable", async () => {
    await cluster.stop();
    await stack.destroy();
    assert.deepEqual([...stack.azure.resources.keys()], []);
  });
});
