import assert from "node:assert/strict";
import { posix } from "node:path";
import { until } from "../../support/until";
import { followAdvice, tokenIn, troubleshootingCommand } from "../harness/advice";
import { startRegistry } from "../harness/registry";
import { openStack, UP_WITHOUT_PREVIEW } from "../harness/stack";
import { untilFixIs } from "../harness/workloads";

const HELMS_FIRST_WRITE =
  "/api/v1/namespaces/cert-manager/secrets/sh.helm.release.v1.cert-manager.v1";

/** Right for the kinds that a stack makes. */
function pathOfObject({ apiVersion, kind, metadata } = {}) {
  if (!apiVersion || !kind || !metadata) return undefined;
  const plural = kind.toLowerCase().replace(/s$/, "se").replace(/y$/, "ie");
  const namespace = metadata.namespace ? `/namespaces/${metadata.namespace}` : "";
  return `/${apiVersion.includes("/") ? "apis" : "api"}/${apiVersion}${namespace}/${plural}s/${metadata.name}`;
}

describe("a replacement that is interrupted", () => {
  let registry, stack, azure;
  const watches = [];
  const cluster = () => azure.ofKind("ManagedCluster")[0].state;
  const permit = async (edit) => {
    stack.configure(edit);
    stack.configure({ replaceCluster: tokenIn(await stack.refused("preview")) });
  };
  const letAzureWork = () =>
    Object.assign(azure, {
      admitDeletion() {},
      deleted() {},
      provision() {},
      async roleTakesEffect() {},
    });

  /** Calls `onCreated` as each object of the state appears in the next cluster. Gives their paths. */
  async function watchNextCluster(onCreated) {
    const { resources } = JSON.parse(await stack.pulumi("stack", "export")).deployment;
    const paths = resources.flatMap(({ type, outputs }) =>
      type.endsWith(":Release") ? HELMS_FIRST_WRITE : (pathOfObject(outputs) ?? []),
    );
    // Nothing is made in a cluster before its admin role has taken effect.
    azure.roleTakesEffect = async () => {
      for (const collection of new Set(paths.map(posix.dirname))) {
        const watch = azure.cluster.api.watch(collection, (_, { metadata }) => {
          const path = `${collection}/${metadata.name}`;
          if (paths.includes(path)) onCreated(path);
        });
        watches.push(watch);
      }
    };
    return paths;
  }

  /** Runs `up` until it succeeds. A run may fail only at a step that is new to `seen`, or with advice. */
  async function finish(seen = new Set(), started = () => {}) {
    for (let runs = 0; ; runs++) {
      const [before, up] = [seen.size, stack.begin(...UP_WITHOUT_PREVIEW)];
      started(up);
      const { code, output } = await up.done;
      if (code === 0) return;
      const isStill = ({ state }) => !/Creating|Updating/.test(state.provisioningState);
      await until("Azure to finish", () => azure.all().every(isStill), 120);
      // A kill just before the new cluster's provider is stored leaves only the old cluster to ask.
      const [, token] =
        /- cert-manager, .*\n.*could not ask.*\n.*Its token is (\S+)\./.exec(output) ?? [];
      if (token && runs < 60) {
        stack.configure({ confirmDeletion: token });
        continue;
      }
      const advised = await followAdvice(stack, output).catch((error) => {
        // The advice may be an up of its own, and so be interrupted too.
        if (seen.size === before) throw error;
        return [];
      });
      assert.ok((seen.size > before || advised.length > 0) && runs < 60, output.slice(-4000));
    }
  }

  async function assertWhole() {
    await untilFixIs(azure.cluster.api, true);
    assert.equal(azure.ofKind("RoleAssignment").length, 4);
    assert.deepEqual(await stack.changes(), []);
  }

  before(async () => {
    registry = await startRegistry();
    stack = await openStack("dev", registry, { zoneFix: "policy" });
    ({ azure } = stack);
    await stack.upWithoutPreview();
  });
  afterEach(() => {
    letAzureWork();
    for (const watch of watches.splice(0)) watch.stop();
  });
  after(() => Promise.all([stack.close(), registry.stop()]));

  it("can be given up after Azure has refused the deletion", async () => {
    const before = cluster().resourceUID;
    await permit({ podCidr: "10.248.0.0/16" });
    azure.admitDeletion = ({ kind }) => assert.notEqual(kind, "ManagedCluster", "ScopeLocked");
    assert.match(await stack.refused(...UP_WITHOUT_PREVIEW), /To keep it instead, undo the edit/);
    stack.unset("podCidr", "replaceCluster");
    await finish();
    assert.equal(cluster().resourceUID, before);
    await assertWhole();
  });

  it("is finished when each of its steps in Azure fails once, and the new cluster's size is corrected", async () => {
    await permit({ podCidr: "10.248.0.0/16" });
    const seen = new Set();
    const failOnce =
      (verb) =>
      ({ id, kind }) => {
        // AKS deletes the node resource group itself.
        if (id.includes("-nodes-") || seen.size === seen.add(`${verb} ${kind} ${id}`).size) return;
        if (`${verb} ${kind}` === "put ManagedCluster")
          stack.configure({ systemNodePoolVmSize: "Standard_D8ds_v5" });
        throw new Error("InternalServerError");
      };
    azure.admitDeletion = failOnce("delete");
    azure.admit = (resource) => resource.kind === "RoleAssignment" && failOnce("put")(resource);
    azure.provision = failOnce("put");
    await finish(seen);
    azure.admit = () => {};
    const { networkProfile, agentPoolProfiles } = cluster();
    assert.deepEqual(
      [networkProfile.podCidr, agentPoolProfiles[0].vmSize],
      ["10.248.0.0/16", "Standard_D8ds_v5"],
    );
    assert.equal(seen.size, 8, [...seen].join("\n"));
    await assertWhole();
  });

  it("is finished when it is killed after each of its steps in Azure, with the group's token", async function () {
    this.timeout(1_200_000);
    stack.configure({ installCertManager: false });
    await permit({ location: "westus3" });
    const seen = new Set();
    let running;
    // By kind: a role's ID changes with each cluster, and the roles are handled side by side.
    const killOnce = (step) => seen.size < seen.add(step).size && running.stop();
    azure.deleted = (id) => id.includes("-nodes-") || killOnce(`delete ${id.split("/").at(-2)}`);
    azure.provision = ({ kind }) => killOnce(`put ${kind}`);
    await finish(seen, (up) => (running = up));
    assert.equal(seen.size, 8, [...seen].join("\n"));
    assert.deepEqual(
      new Set(azure.all().flatMap(({ state }) => state.location ?? [])),
      new Set(["westus3"]),
    );
    await assertWhole();
  });

  for (const zoneFix of ["policy", "webhook"]) {
    it(`is finished when it is killed at each object that it makes in the new cluster, with the ${zoneFix}`, async function () {
      this.timeout(1_200_000);
      stack.configure({ zoneFix, replaceCluster: undefined });
      if (zoneFix === "webhook") await stack.upWithoutPreview();
      await permit({ podCidr: zoneFix === "webhook" ? "10.246.0.0/16" : "10.247.0.0/16" });
      const seen = new Set();
      let running;
      const paths = await watchNextCluster(
        (path) => seen.size < seen.add(path).size && running.stop(),
      );
      await finish(seen, (up) => (running = up));
      assert.deepEqual([...seen].sort(), paths.sort());
      await assertWhole();
    });
  }

  it("can be destroyed as the docs say, after it has failed in the new cluster", async () => {
    await permit({ podCidr: "10.245.0.0/16" });
    registry.front.intercept = (_, response) => response.writeHead(400).end();
    assert.match(await stack.refused(...UP_WITHOUT_PREVIEW), /Cannot push/);
    registry.front.intercept = undefined;
    const advice = troubleshootingCommand("pulumi state delete 'URN'");
    let output = await stack.refused("destroy", "--yes");
    for (let code; code !== 0;) {
      const [, urn] =
        /could not load provider for resource (\S+):/.exec(output) ?? assert.fail(output);
      await stack.shell(advice.replace("URN", () => urn));
      ({ code, output } = await stack.begin("destroy", "--yes").done);
    }
    assert.deepEqual(azure.all(), []);
  });
});
