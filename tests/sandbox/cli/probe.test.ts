import assert from "node:assert/strict";
import { launchCli, runCli } from "../../cli/run-cli";
import { until } from "../../support/until";
import { tapApi } from "../harness/api-tap";
import { startControlPlane } from "../harness/control-plane";
import {
  addKwokPool,
  NODE_CLAIMS,
  NODE_POOLS,
  removeKarpenterNodes,
  startKarpenter,
  ZONE,
  ZONES,
} from "../harness/karpenter";
import { PODS, PVCS, PVS } from "../harness/kube-api";
import { tokenFor } from "../harness/roles";
import { refusalFor, zoneOfPod } from "../harness/workloads";

/** Set PROBE_RUNS to see how steady the verdict is. */
const RUNS = Number(process.env.PROBE_RUNS ?? 1);
const VERDICTS = { "1.12.0": [1, "unfixed"], "1.12.1": [0, "fixed"] };

describe("probe", () => {
  let plane, api, token, prober;
  async function probe(args = [], kubeconfig = prober) {
    const { code, stdout } = await runCli([
      "probe",
      "-y",
      "-o=json",
      "--kubeconfig",
      kubeconfig,
      ...args,
    ]);
    return { code, ...JSON.parse(stdout) };
  }
  const leftovers = async () =>
    (await Promise.all([PODS, PVCS, PVS, NODE_POOLS, NODE_CLAIMS].map(api.list)))
      .flat()
      .filter(({ metadata }) => metadata.name.includes("probe"));
  const untilClean = () =>
    until("the probe's objects to go", async () => (await leftovers()).length === 0);
  const isNew = (collection, { method, url }) => method === "POST" && url === collection;

  before(async () => {
    plane = await startControlPlane();
    ({ api } = plane);
    token = await tokenFor(plane, "probe");
    prober = plane.kubeconfigFor({ token });
  });
  after(() => plane.stop());

  for (const [version, verdict] of Object.entries(VERDICTS)) {
    describe(`on real Karpenter ${version}`, () => {
      let karpenter;
      async function assertVerdict(...args) {
        const { code, result, reason } = await probe(...args);
        assert.deepEqual([code, result], verdict, reason);
      }
      before(async () => {
        karpenter = await startKarpenter(plane, version);
        const requirements = [{ key: ZONE, operator: "In", values: ZONES }];
        await addKwokPool(api, { limits: { cpu: "0" }, template: { spec: { requirements } } });
      });
      afterEach(async () => {
        await api.remove(`${PODS}?gracePeriodSeconds=0`);
        await removeKarpenterNodes(api);
      });
      after(() => api.remove(`${NODE_POOLS}/kwok`).finally(karpenter.stop));

      for (let run = 1; run <= RUNS; run++) {
        it(`says ${verdict[1]}, and leaves nothing behind (run ${run})`, async () => {
          await assertVerdict(["--zones", "3, 1"]);
          await untilClean();
        });
      }

      it("is not misled by a node that its pool starts for somebody else's pod", async () => {
        const containers = [{ name: "idle", image: "stand-in" }];
        const spec = {
          containers,
          tolerations: [{ operator: "Exists" }],
          nodeSelector: { [ZONE]: ZONES[1] },
        };
        await api.create(PODS, { metadata: { name: "tolerant" }, spec });
        const tapped = await tapApi(plane, token, async (call, forward) => {
          if (isNew(PODS, call)) {
            // A change to the pod makes Karpenter look at it now, and not in ten seconds.
            await api.patch(`${PODS}/tolerant`, { metadata: { labels: { poked: "yes" } } });
            await zoneOfPod(api, "tolerant");
          }
          return forward();
        });
        await assertVerdict([], tapped);
      });

      if (version !== "1.12.0") return;

      it("gives its verdict when Karpenter saw the pod before its claim, under another name", async () => {
        let late;
        const tapped = await tapApi(plane, token, async (call, forward) => {
          if (isNew(PVCS, call) && late === undefined) {
            late = forward;
            return { status: 201, text: "{}" };
          }
          const reply = await forward();
          if (isNew(PODS, call) && late) {
            await refusalFor(api, JSON.parse(call.body).metadata.name, /not found/);
            await late();
            late = null;
          }
          return {
            ...reply,
            text: reply.text.replaceAll('omponent":"karpenter"', 'omponent":"karpenter-azure"'),
          };
        });
        await assertVerdict([], tapped);
      });

      it("says that it could not tell, when the zone has no capacity", async () => {
        const { code, result } = await probe(["--zones", "eastus2-1,eastus2-9", "--timeout", "5"]);
        assert.deepEqual([code, result], [2, "unknown"]);
      });
    });
  }

  describe("while Karpenter is not running", () => {
    before(() =>
      api.create(NODE_POOLS, {
        apiVersion: "karpenter.sh/v1",
        kind: "NodePool",
        metadata: { name: "idle" },
        spec: {
          template: {
            spec: {
              nodeClassRef: { group: "a", kind: "B", name: "c" },
              requirements: [{ key: ZONE, operator: "In", values: ZONES }],
            },
          },
        },
      }),
    );
    after(() => api.remove(`${NODE_POOLS}/idle`));

    it("says that it could not tell", async () => {
      const { code, result } = await probe(["--timeout", "1"]);
      assert.deepEqual([code, result], [2, "unknown"]);
    });

    it("asks first", async () => {
      await untilClean();
      const { code, output } = await runCli(["probe", "--kubeconfig", prober]);
      assert.deepEqual([code, await leftovers()], [2, []]);
      assert.match(output, /may start one VM[^]*--yes|--yes[^]*may start one VM/);
    });

    it("cleans up on Ctrl-C", async () => {
      const running = await launchCli(["probe", "--yes", "--kubeconfig", prober]);
      await until("the probe to wait", () => running.output().includes("Waiting"));
      assert.equal((await leftovers()).length, 3);
      assert.equal(await running.stop("SIGINT"), 2);
      await untilClean();
    });
  });
});
