import assert from "node:assert/strict";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT, succeed, temporaryFolder } from "../support/processes";

/** Stands in for `npm ci`: it takes a while, and runs the script again as `prepare` does. */
const NPM_STAND_IN = `#!/bin/sh
echo start >> log; sleep 0.5; mkdir -p node_modules; touch node_modules/.package-lock.json
"${process.execPath}" scripts/install-if-needed.js; echo end >> log`;

describe("the install before a command", () => {
  it("runs once for commands that start together, also after one that was killed", async () => {
    const cwd = temporaryFolder("clone");
    cpSync(join(ROOT, "scripts/install-if-needed.js"), join(cwd, "scripts/install-if-needed.js"));
    writeFileSync(join(cwd, "package-lock.json"), "{}");
    writeFileSync(join(cwd, "npm"), NPM_STAND_IN, { mode: 0o755 });
    writeFileSync(join(cwd, ".installing"), (await succeed("sh", ["-c", "echo $$"])).trim());
    const command = async () => {
      await succeed(process.execPath, ["scripts/install-if-needed.js"], {
        cwd,
        env: { PATH: `${cwd}:${process.env.PATH}` },
      });
      return readFileSync(join(cwd, "log"), "utf8");
    };
    assert.deepEqual(await Promise.all([command(), command()]), ["start\nend\n", "start\nend\n"]);
  });
});
