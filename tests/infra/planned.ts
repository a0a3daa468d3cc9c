import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { ROOT, run } from "../support/processes";

/** The stack files at the root are the user's, so the tests have their own. */
export function stackFile(stack) {
  const file = join(ROOT, `tests/stacks/Pulumi.${stack}.yaml`);
  return existsSync(file) ? file : join(ROOT, "tests/stacks/empty.yaml");
}

export const runPlan = (stack, ...args) =>
  run(
    process.execPath,
    [
      "-r",
      "./tests/support/quick-typescript.js",
      "scripts/plan.ts",
      "--stack",
      stack,
      "--config-file",
      stackFile(stack),
      ...args,
    ],
    {
      cwd: ROOT,
    },
  );

const plans = new Map();

/** The real program's offline plan. `one(kind)` gives the inputs of its first resource of that kind. */
export function planned(stack, settings = {}) {
  const pairs = Object.entries(settings).map(
    ([key, value]) => `${key}=${typeof value === "object" ? JSON.stringify(value) : value}`,
  );
  const args = [stack, "--json", ...pairs.flatMap((pair) => ["--config", pair])];
  if (!plans.has(args.join())) plans.set(args.join(), read(args));
  return plans.get(args.join());
}

async function read(args) {
  const { code, stdout, stderr } = await runPlan(...args);
  assert.equal(code, 0, stderr);
  const plan = JSON.parse(stdout);
  const all = (kind) =>
    plan.resources.filter(({ type }) => type.endsWith(`:${kind}`)).map(({ inputs }) => inputs);
  return { ...plan, stderr, all, one: (kind) => all(kind)[0] };
}
