import assert from "node:assert/strict";
import { globSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ESLint } from "eslint";
import { ROOT } from "../support/processes";

const filesWith = (pattern) =>
  globSync("cli/**/*.ts", { cwd: ROOT, exclude: ["**/node_modules"] })
    .filter((file) => pattern.test(readFileSync(join(ROOT, file), "utf8")))
    .sort();

describe("the CLI's layers", () => {
  it("are held by the linter: no import between commands, and none upward", async () => {
    const eslint = new ESLint({ cwd: ROOT });
    async function isRefused([file, path]) {
      const { rules } = await eslint.calculateConfigForFile(`cli/${file}`);
      return rules["no-restricted-imports"][1].patterns.some(({ regex }) =>
        RegExp(regex).test(path),
      );
    }
    const refused = [
      ["commands/audit/command.ts", "../explain/text"],
      ["commands/explain/findings/data.ts", "../../migrate/plan"],
      ["operation/loop.ts", "../commands/flags"],
      ["model/disk.ts", "../read/api"],
      ["output/print.ts", "../model/volume"],
    ];
    const allowed = [
      ["commands/audit/command.ts", "../../model/disk"],
      ["advice/volumes.ts", "../scheduling/cluster"],
    ];
    assert.deepEqual(await Promise.all([...refused, ...allowed].map(isRefused)), [
      ...refused.map(() => true),
      ...allowed.map(() => false),
    ]);
  });

  it("define a volume, a claim, a pod and a target once each", () => {
    for (const name of ["Volume", "Claim", "Pod", "Target"])
      assert.deepEqual(filesWith(RegExp(`^(export )?(type|interface) ${name}\\b`, "m")), [
        `cli/model/${name.toLowerCase()}.ts`,
      ]);
  });

  it("build the commands that they print only in advice", () =>
    assert.deepEqual(
      filesWith(/\[\s*"(kubectl|pv-zone-fix|az)",|kubectl\$\{|pv-zone-fix\$\{/).filter(
        (file) => !file.startsWith("cli/advice/"),
      ),
      ["cli/read/dump.ts"],
    ));
});
