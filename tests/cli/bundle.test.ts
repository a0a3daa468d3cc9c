import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { join } from "node:path";
import cliPackage from "../../cli/package.json";
import rootPackage from "../../package.json";
import { ROOT } from "../support/processes";
import { cliFile, runCli } from "./run-cli";
import { folderWith } from "./sample-files";

describe("the CLI's one file", () => {
  let text;
  before(async () => (text = readFileSync(await cliFile(), "utf8")));

  it("is under 3 MB, needs only Node, and names no page that it does not ship", () => {
    assert.ok(Buffer.byteLength(text) < 3e6);
    const required = [...text.matchAll(/\brequire\("([^"]+)"\)/g)].map(([, name]) => name);
    assert.ok(required.length > 0);
    assert.deepEqual(
      required.filter((name) => !isBuiltin(name)),
      [],
    );
    assert.doesNotMatch(text, /\b(docs\/[a-z-]+\.md|examples\/[a-z-]+\.yaml)/);
  });

  it("carries the licence of each library in it, and of their own", () => {
    for (const name of ["commander", "zod", "yaml", "proxy-agent", "smart-buffer"]) {
      const licence = readFileSync(join(ROOT, "node_modules", name, "LICENSE"), "utf8");
      assert.ok(text.includes(licence.trim()), name);
    }
  });

  it("has the root package's version and oldest Node", () => {
    assert.deepEqual(
      [cliPackage.version, cliPackage.engines],
      [rootPackage.version, rootPackage.engines],
    );
  });

  it("tells a Node that is too old so in one line", async () => {
    const cwd = folderWith({
      "old.js": 'Object.defineProperty(process.versions, "node", { value: "22.14.0" });',
    });
    const { code, output } = await runCli(["scan"], { cwd, env: { NODE_OPTIONS: "-r ./old.js" } });
    assert.equal(code, 2);
    assert.match(output, /^error: pv-zone-fix needs Node 22.15 or later.*\n$/);
  });
});
