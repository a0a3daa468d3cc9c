// explain --zone-loss, on saved objects: no API server's time then hides what the rules cost.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  apartFrom,
  HOSTNAME,
  node,
  ownedBy,
  pod,
  pool,
  spreadOf,
  wants,
  Z1,
  Z2,
  Z3,
  ZONE,
  zrs,
} from "../cli/cluster-objects";
import { cliFile } from "../cli/run-cli";
import { temporaryFolder } from "../support/processes";
import { costOfCommand } from "./command-cost";
import { interleaved, printGrowth, printTable, printTarget } from "./measure";

const ZONES = [Z1, Z2, Z3];
const PODS_PER_NODE = 30;
const upTo = (count) => Array.from({ length: count }, (_, index) => index);

/** StatefulSets of three replicas, and for the last tenth of the pods of thirty, evenly over the zones. */
function saveCluster(count, hasRules) {
  const nodes = 3 * Math.ceil(count / PODS_PER_NODE / 3);
  const replica = (index) => {
    const app =
      index < count * 0.9 ? `small-${Math.floor(index / 3)}` : `large-${Math.floor(index / 30)}`;
    return pod(`db-${index}`, [`db-${index}`], {
      metadata: { labels: { app }, ...ownedBy("StatefulSet", app) },
      nodeName: `node-${index % nodes}`,
      status: { phase: "Running" },
      ...(hasRules && { ...spreadOf(app), ...apartFrom(app, HOSTNAME) }),
    });
  };
  const items = [
    pool("general", [wants(ZONE, "In", ...ZONES)]),
    ...upTo(nodes).map((index) => node(`node-${index}`, ZONES[index % 3])),
    ...upTo(count).flatMap((index) => [replica(index), ...zrs(`db-${index}`)]),
  ];
  const file = join(temporaryFolder("dump"), "dump.json");
  writeFileSync(file, JSON.stringify({ apiVersion: "v1", kind: "List", items }, null, 4));
  return { file, count, hasRules };
}

export async function benchZoneLoss() {
  const cli = [process.execPath, await cliFile()];
  const results = await interleaved(
    5,
    {
      "--zone-loss, 10,000 pods": saveCluster(10_000, false),
      "with the rules, 1,000 pods": saveCluster(1000, true),
      "with the rules, 10,000 pods": saveCluster(10_000, true),
    },
    ({ file, count, hasRules }) =>
      costOfCommand([...cli, "explain", "-A", "--zone-loss", "-f", file], (output) => {
        const [, examined, stranded] = /(\d+) examined, (\d+) with findings/
          .exec(output)
          .map(Number);
        assert.equal(examined, count);
        assert.ok(hasRules ? stranded > 0.99 * count : stranded === 0, output);
      }),
  );
  printTable(results);
  const [without, tenth, whole] = Object.values(results);
  printTarget("with spread and anti-affinity, times without", whole.ms / without.ms, 2);
  printGrowth("--zone-loss with the rules", tenth, whole);
}
