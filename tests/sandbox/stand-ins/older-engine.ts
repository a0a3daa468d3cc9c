// Stands in for an older Pulumi: the sandbox's own engine, with another version written into it.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { temporaryFolder } from "../../support/processes";

/** Returns the folder that holds it. `version` is as long as the real one, as in v3.260.0. */
export function olderEngineStandIn(version) {
  const ask = (command) =>
    execFileSync("sh", ["-c", command], {
      env: { ...process.env, PULUMI_SKIP_UPDATE_CHECK: "true" },
    })
      .toString()
      .trim();
  const [program, real] = [readFileSync(ask("command -v pulumi")), ask("pulumi version")];
  assert.equal(version.length, real.length);
  for (let at = program.indexOf(real); at >= 0; at = program.indexOf(real, at + 1))
    program.write(version, at);
  const folder = temporaryFolder("engine");
  writeFileSync(join(folder, "pulumi"), program, { mode: 0o755 });
  return folder;
}
