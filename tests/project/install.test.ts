import assert from "node:assert/strict";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT, succeed, temporaryFolder } from "../support/processes";

/** Stands in for `npm ci`: it runs the script again as `prepare` does. */
const NPM_STAND_IN = `#!/bin/sh
echo start >> log; "${process.execPath}" scripts/install-if-needed.js
mkdir -p node_modules; touch node_modules/.package-lock.json; echo end >> log`;

describe("the install before a command", () => {
  it("runs for the first command, and not for the next", async () => {
    const cwd = temporaryFolder("clone");
    cpSync(join(ROOT, "scripts/install-if-needed.js"), join(cwd, "scripts/install-if-needed.js"));
    writeFileSync(join(cwd, "package-lock.json"), "{}");
    writeFileSync(join(cwd, "npm"), NPM_STAND_IN, { mode: 0o755 });
    const command = async () => {
      await succeed(process.execPath, ["scripts/install-if-needed.js"], {
        cwd,
        env: { PATH: `${cwd}:${process.env.PATH}` },
      });
      return readFileSync(join(cwd, "log"), "utf8");
    };
    assert.deepEqual([await command(), await command()], ["start\nend\n", "start\nend\n"]);
  });
});
