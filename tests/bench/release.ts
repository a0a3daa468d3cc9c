import assert from "node:assert/strict";
import { join } from "node:path";
import { cliFile } from "../cli/run-cli";
import { installedCommit, RELEASES } from "../support/downloads";
import { succeed, temporaryFolder } from "../support/processes";
import { costOfCommand } from "./command-cost";
import { interleaved, printTable, printTarget } from "./measure";

async function releasedCli() {
  const folder = temporaryFolder("released");
  const build = 'require("./scripts/cli-bundle").buildCli(process.argv[1])';
  await succeed(process.execPath, ["-r", "ts-node/register/transpile-only", "-e", build, folder], {
    cwd: installedCommit(RELEASES.at(-1)),
  });
  return join(folder, "pv-zone-fix.js");
}

/** The commands that read a whole cluster, beside those of the latest release. One disk in ten is zonal. */
export async function benchAgainstRelease({ kubeconfig }, disks) {
  const files = { now: await cliFile(), release: await releasedCli() };
  for (const [words, finding, count] of [
    [["audit"], /"zonal"/g, disks / 10],
    [["explain", "-A"], /"cause": "zone"/g, disks / 10],
    [["scan"], /"verdict"/g, disks],
  ]) {
    const results = await interleaved(5, files, (file) =>
      costOfCommand(
        [process.execPath, file, ...words, "-o", "json", "--kubeconfig", kubeconfig],
        (output) => assert.equal(output.match(finding).length, count),
      ),
    );
    printTable(results);
    printTarget(`${words[0]}, times the latest release`, results.now.ms / results.release.ms, 1.2);
  }
}
