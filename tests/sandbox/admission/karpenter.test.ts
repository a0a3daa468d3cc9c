import assert from "node:assert/strict";
import { runCli } from "../../cli/run-cli";
import { planned } from "../../infra/planned";
import { until } from "../../support/until";
import {
  addKwokPool,
  NODE_CLAIMS,
  NODE_POOLS,
  removeKarpenterNodes,
  startKarpenter,
  ZONES,
  zonesOf,
} from "../harness/karpenter";
import { PODS } from "../harness/kube-api";
import { startRegistry } from "../harness/registry";
import { openStack } from "../harness/stack";
import { addPod, boundVolume, refusalFor, untilFixIs, zoneOfPod } from "../harness/workloads";

const NO_NODE = "no node";

/** For each version: the zones that Karpenter leaves open for a pod's node. */
const TABLE = {
  split: {
    pinned: { "1.12.0": NO_NODE, "1.12.1": [ZONES[1]] },
    free: { "1.12.0": [ZONES[0]], "1.12.1": [ZONES[0]] },
  },
  merged: {
    pinned: { "1.12.0": [ZONES[1]], "1.12.1": [ZONES[1]] },
    free: { "1.12.0": ZONES, "1.12.1": ZONES },
  },
};

describe("real Karpenter", () => {
  let registry, stack, cluster, api;
  let serial = 0;

  async function use(zoneFix) {
    stack.configure({ zoneFix });
    await stack.up();
    await untilFixIs(api, zoneFix !== "none");
  }

  function withKarpenter(version, tests) {
    describe(version, () => {
      let karpenter;
      before(async () => {
        karpenter = await startKarpenter(cluster, version);
        await addKwokPool(api);
      });
      afterEach(async () => {
        await api.remove(`${PODS}?gracePeriodSeconds=0`);
        await removeKarpenterNodes(api);
      });
      after(() => api.remove(`${NODE_POOLS}/kwok`).finally(karpenter.stop));
      tests(version);
    });
  }

  function itPlaces(form, version) {
    for (const [pinning, zone] of [
      ["pinned", ZONES[1]],
      ["free", undefined],
    ]) {
      const expected = TABLE[form][pinning][version];
      it(`gives a ${pinning} pod on a ${form} volume: ${expected}`, async () => {
        const name = `case-${serial++}`;
        await boundVolume(api, name);
        await addPod(api, name, { zone, claim: name });
        if (expected === NO_NODE) {
          await refusalFor(api, name, /incompatible volume requirements/);
          assert.deepEqual(await api.list(NODE_CLAIMS), []);
        } else {
          assert.ok(expected.includes(await zoneOfPod(api, name)));
          assert.deepEqual((await api.list(NODE_CLAIMS)).map(zonesOf), [expected]);
        }
      });
    }
  }

  before(async () => {
    registry = await startRegistry();
    stack = await openStack("dev", registry, { zoneFix: "none" });
    await stack.up();
    ({ cluster } = stack.azure);
    ({ api } = cluster);
    // Only Azure's own provider could serve the stack's pool.
    await api.remove(`${NODE_POOLS}/general`);
  });
  after(() => Promise.all([stack.close(), registry.stop()]));

  describe("without the fix", () => {
    withKarpenter("1.12.0", (version) => {
      itPlaces("split", version);

      it("gives a Pending pod its node after repair", async () => {
        const cli = (...args) =>
          runCli([...args, "-o", "json", "--kubeconfig", cluster.kubeconfig]);
        await boundVolume(api, "stuck");
        await addPod(api, "waiting", { zone: ZONES[1], claim: "stuck" });
        await refusalFor(api, "waiting", /incompatible volume requirements/);
        const found = JSON.parse((await cli("scan")).stdout).volumes.find(
          ({ name }) => name === "stuck",
        );
        assert.deepEqual([found.claim, found.pendingPods], ["default/stuck", ["waiting"]]);
        const { code, output } = await cli("repair", "--apply", "stuck");
        assert.equal(code, 0, output);
        assert.equal(await zoneOfPod(api, "waiting"), ZONES[1]);
      });
    });

    withKarpenter("1.12.1", (version) => {
      itPlaces("split", version);

      it("stops a pool of the stack's at its limit", async () => {
        const { spec } = (
          await planned("dev", {
            nodePools: [{ name: "small", limits: { cpu: 8, memory: "64Gi" } }],
          })
        ).one("NodePool");
        // kwok has no VM families, and no Cilium to take the start-up taint off.
        const requirements = spec.template.spec.requirements.filter(
          ({ key }) => !key.includes("azure"),
        );
        await api.remove(`${NODE_POOLS}/kwok`);
        await addKwokPool(api, { ...spec, template: { spec: { requirements } } });
        for (const name of ["first", "second"]) {
          await addPod(api, name, { cpu: "3" });
          await zoneOfPod(api, name);
        }
        // Karpenter holds a pool to its limit only once it has counted the new nodes.
        const counted = async () => (await api.get(`${NODE_POOLS}/kwok`)).status.nodes;
        await until("the pool to count both nodes", async () => (await counted()) === 2);
        await addPod(api, "third", { cpu: "3" });
        await refusalFor(api, "third", /limits/);
        assert.equal((await api.list(NODE_CLAIMS)).length, 2);
      });
    });
  });

  for (const mode of ["webhook", "policy"]) {
    describe(`with the ${mode}`, () => {
      before(() => use(mode));
      for (const version of ["1.12.0", "1.12.1"]) {
        withKarpenter(version, () => {
          itPlaces("merged", version);
          if (version !== "1.12.0") return;
          it("is still told from the later version by probe", async () => {
            const { code, output } = await runCli([
              "probe",
              "--yes",
              "--kubeconfig",
              cluster.kubeconfig,
            ]);
            assert.equal(code, 1, output);
          });
        });
      }
    });
  }
});
