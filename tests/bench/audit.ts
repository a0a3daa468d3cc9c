import assert from "node:assert/strict";
import { cliFile } from "../cli/run-cli";
import { costOfCommand } from "./command-cost";
import { interleaved, printGrowth, printTable, printTarget } from "./measure";

const COUNT = 10_000;

/** Each pod has a disk, and one disk in ten is zonal. */
export async function benchAudit(small, large) {
  const cli = [process.execPath, await cliFile()];
  const audit = { words: ["audit"], finding: / Premium_LRS .* zonal/g };
  const results = await interleaved(
    5,
    {
      explain: { words: ["explain", "-A", "-o", "json"], finding: /"cause": "zone"/g },
      "audit -o json": { words: ["audit", "-o", "json"], finding: /"zonal"/g },
      audit,
      "audit, a tenth": { ...audit, cluster: small, count: COUNT / 10 },
    },
    ({ words, finding, cluster = large, count = COUNT }) =>
      costOfCommand([...cli, ...words, "--kubeconfig", cluster.kubeconfig], (output) =>
        assert.equal(output.match(finding).length, count / 10),
      ),
  );
  printTable(results);
  for (const name of ["audit", "audit -o json"]) {
    printTarget(`${name} of 10,000 disks, times explain`, results[name].ms / results.explain.ms, 1);
  }
  printGrowth("audit", results["audit, a tenth"], results.audit);
}
