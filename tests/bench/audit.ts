import assert from "node:assert/strict";
import { cliFile } from "../cli/run-cli";
import { costOfCommand } from "./command-cost";
import { clusterWith } from "./explain";
import { interleaved, printTable, printTarget } from "./measure";

const COUNT = 10_000;

/** On one cluster, in which each pod has a disk, and one disk in ten is zonal. */
export async function benchAudit() {
  const cluster = await clusterWith(COUNT);
  const cli = [process.execPath, await cliFile(), "--kubeconfig", cluster.kubeconfig];
  const results = await interleaved(
    5,
    {
      explain: { words: ["explain", "-A", "-o", "json"], finding: /"cause": "zone"/g },
      "audit -o json": { words: ["audit", "-o", "json"], finding: /"zonal"/g },
      audit: { words: ["audit"], finding: / Premium_LRS .* zonal/g },
    },
    ({ words, finding }) =>
      costOfCommand([...cli, ...words], (output) =>
        assert.equal(output.match(finding).length, COUNT / 10),
      ),
  );
  printTable(results);
  for (const name of ["audit", "audit -o json"]) {
    printTarget(`${name} of 10,000 disks, times explain`, results[name].ms / results.explain.ms, 1);
  }
  await cluster.stop();
}
