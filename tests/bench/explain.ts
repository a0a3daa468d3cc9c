import assert from "node:assert/strict";
import { lrs, node, pod, pool, wants, Z1, Z2, Z3, ZONE, zrs } from "../cli/cluster-objects";
import { cliFile } from "../cli/run-cli";
import { createAll, inParallel } from "../sandbox/cli/explain/operator";
import { startControlPlane } from "../sandbox/harness/control-plane";
import { KWOK_CLASS, NODE_POOLS } from "../sandbox/harness/karpenter";
import { CRDS, PODS, PVCS } from "../sandbox/harness/kube-api";
import { definitionOf } from "../support/published-schemas";
import { until } from "../support/until";
import { benchAudit } from "./audit";
import { costOfCommand } from "./command-cost";
import { interleaved, printGrowth, printTable } from "./measure";
import { benchAgainstRelease } from "./release";
import { benchZoneLoss } from "./zone-loss";

const PODS_PER_NODE = 30;
const isStuck = (index) => index % 10 === 0;
const upTo = (count) => Array.from({ length: count }, (_, index) => index);

async function untilAllBound(api, last) {
  // The controller may see a claim before its volume. Without a resync, only a write makes it look again.
  async function areBound(claims) {
    const waiting = claims.filter(({ status }) => status.phase !== "Bound");
    const poke = { metadata: { annotations: { poked: `${Date.now()}` } } };
    await inParallel(waiting, ({ metadata }) => api.patch(`${PVCS}/${metadata.name}`, poke));
    return waiting.length === 0;
  }
  await until("the last claim", async () => areBound([await api.get(`${PVCS}/${last}`)]), 900);
  await until("every claim", async () => areBound(await api.list(PVCS)), 300);
}

/** Each pod has a disk. One in ten is stuck, with its disk in a zone that has no node or pool. */
async function clusterWith(count) {
  const cluster = await startControlPlane({ resync: "1h" });
  const { api } = cluster;
  await api.create(CRDS, definitionOf("NodePool", "karpenter.sh", "v1", "Cluster"));
  const general = pool("general", [wants(ZONE, "In", Z1, Z2)], { nodeClassRef: KWOK_CLASS });
  await until("the type NodePool", () => api.create(NODE_POOLS, general));
  const nodes = upTo(Math.ceil(count / PODS_PER_NODE));
  await createAll(
    api,
    nodes.map((index) => node(`node-${index}`, index % 2 ? Z1 : Z2)),
  );

  await inParallel(upTo(count), async (index) => {
    const name = `db-${index}`;
    for (const object of isStuck(index) ? lrs(name, Z3) : zrs(name)) await createAll(api, [object]);
  });
  await untilAllBound(api, `db-${count - 1}`);
  await inParallel(upTo(count), async (index) => {
    const name = `db-${index}`;
    const nodeName = isStuck(index) ? undefined : `node-${index % nodes.length}`;
    await api.create(PODS, pod(name, [name], { nodeName }));
    if (nodeName) await api.patch(`${PODS}/${name}/status`, { status: { phase: "Running" } });
  });
  return cluster;
}

const costOf = ({ words, pattern, count }) =>
  costOfCommand(words, (output) => assert.equal(output.match(pattern).length, count));

export async function benchExplain() {
  const cli = [process.execPath, await cliFile()];
  const [small, large] = [await clusterWith(1000), await clusterWith(10_000)];
  const explain = ({ kubeconfig }, pods) => ({
    words: [...cli, "explain", "-A", "-o", "json", "--kubeconfig", kubeconfig],
    pattern: /"cause": "zone"/g,
    count: pods / 10,
  });
  // kubectl parses nothing with --raw. Like explain, it gets the large lists side by side.
  const raw = (list) => `kubectl --kubeconfig ${large.kubeconfig} get --raw /api/v1/${list}`;
  const others = ["persistentvolumes", "persistentvolumeclaims", "nodes"];
  const fetches = [raw("pods"), ...others.map((list) => `${raw(list)} >/dev/null`)];
  const fetchOnly = {
    words: ["sh", "-c", `${fetches.join(" & ")} & wait`],
    pattern: /"claimName"/g,
    count: 10_000,
  };
  const results = await interleaved(
    5,
    {
      "explain, 1,000 pods": explain(small, 1000),
      "explain, 10,000 pods": explain(large, 10_000),
      "kubectl get --raw (memory: of its shell)": fetchOnly,
    },
    costOf,
  );
  printTable(results);
  const [tenth, whole, fetching] = Object.values(results);
  console.log(
    `explain of 10,000, times the fetching alone: ${(whole.ms / fetching.ms).toFixed(2)}`,
  );
  printGrowth("explain", tenth, whole);
  await benchAudit(small, large);
  await benchAgainstRelease(large, 10_000);
  await Promise.all([small.stop(), large.stop()]);
  await benchZoneLoss();
}
