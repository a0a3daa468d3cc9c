import assert from "node:assert/strict";
import {
  cpSync,
  existsSync,
  globSync,
  readdirSync,
  readFileSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { version } from "../../package.json";
import { once, packed, repository } from "../support/package";
import { ROOT, run, succeed, temporaryFolder } from "../support/processes";
import { diskVolume, mergedTerms, termsOf } from "../volumes/cases";
import { patched } from "../webhook/reviews";
import { runWebhook } from "../webhook/running-webhook";

const WRONG_CALL = `import { NapCluster } from "aks-nap-webhook";
new NapCluster("a", { resourceGroupName: "a", clusterName: "a", tier: "Gold" });`;

const QUIETLY = ["--prefer-offline", "--no-audit", "--no-fund"];

const SOURCES = {
  "a tarball": async () => join(await packed(), `aks-nap-webhook-${version}.tgz`),
  "a git URL": once(async () => `git+file://${await repository()}`),
};

async function installGlobally(source) {
  const prefix = temporaryFolder("global");
  await succeed("npm", ["install", "--global", "--prefix", prefix, ...QUIETLY, source], {
    cwd: prefix,
  });
  return prefix;
}

async function assertCliRuns(bins) {
  for (const name of ["pv-zone-fix", "kubectl-pv_zone_fix"]) {
    const { code, stdout } = await run(join(bins, name), [
      "check",
      join(ROOT, "tests/cli/samples"),
    ]);
    assert.deepEqual([code, /split/.test(stdout)], [1, true]);
  }
  const { stderr } = await run(join(bins, "pv-zone-fix"), ["scan", "--kubeconfig", "none"]);
  assert.match(stderr, /^error: .*kubeconfig/);
}

describe("the CLI's own package", () => {
  it("installs in under 5 MB, with no dependency", async () => {
    const prefix = await installGlobally(join(await packed(), `pv-zone-fix-${version}.tgz`));
    await assertCliRuns(join(prefix, "bin"));
    const installed = join(prefix, "lib/node_modules/pv-zone-fix");
    const files = readdirSync(installed, { recursive: true }).sort();
    assert.deepEqual(files, ["dist", "dist/pv-zone-fix.js", "package.json"]);
    assert.ok(statSync(join(installed, files[1])).size < 3e6);
  });
});

for (const [source, locate] of Object.entries(SOURCES)) {
  describe(`the package, installed from ${source} into the example`, () => {
    let cwd, installed;
    const bin = (name) => join(cwd, "node_modules/.bin", name);
    before(async () => {
      cwd = temporaryFolder("example");
      cpSync(join(ROOT, "examples/own-cluster"), cwd, { recursive: true });
      await succeed("npm", ["install", ...QUIETLY, await locate()], { cwd });
      installed = join(cwd, "node_modules/aks-nap-webhook");
    });

    it("holds no test and no source", () => {
      const files = readdirSync(installed, { recursive: true }).filter(
        (it) => !it.startsWith("node_modules"),
      );
      assert.deepEqual(
        files.filter((it) => /\btests?\b|stand-in|(?<!\.d)\.ts$/.test(it)),
        [],
      );
      assert.ok(files.includes("dist/infra/components.d.ts"));
    });

    it("has types that the example passes, and a wrong call does not", async () => {
      await succeed(bin("tsc"), ["--noEmit"], { cwd });
      writeFileSync(join(cwd, "wrong.ts"), WRONG_CALL);
      const { stdout } = await run(
        bin("tsc"),
        ["--noEmit", "--ignoreConfig", "--skipLibCheck", "--module", "nodenext", "wrong.ts"],
        { cwd },
      );
      assert.match(stdout, /^wrong.ts\(2,.*"Gold"/);
    });

    it("plans the example", async () => {
      const plan = await succeed(process.execPath, ["-r", "ts-node/register/transpile-only"], {
        cwd,
        input: readFileSync(join(__dirname, "engine-stand-in.js"), "utf8"),
      });
      assert.match(plan, /:Deployment .*"image":"example.com\/pv-zone-fix-webhook@/);
      assert.match(plan, /:MutatingWebhookConfiguration /);
    });

    it("has a webhook bundle that serves a review, and builds images from that", async () => {
      const file = join(installed, "webhook/dist/server.js");
      const webhook = await runWebhook({}, file);
      const { text } = await webhook.post().finally(webhook.stop);
      assert.deepEqual(termsOf(patched(diskVolume("v"), text)), mergedTerms());
      const { webhookBundle } = await import(join(installed, "dist/infra/image/bundle.js"));
      assert.ok((await webhookBundle()).equals(readFileSync(file)));
    });

    it("holds every page that its errors name", () => {
      const pages = globSync(join(installed, "dist/**/*.js")).flatMap(
        (file) => readFileSync(file, "utf8").match(/docs\/[a-z-]+\.md/g) ?? [],
      );
      assert.ok(pages.length > 0);
      for (const page of pages) assert.ok(existsSync(join(installed, page)), page);
    });

    it("runs the CLI under both names, and with the cluster client", () =>
      assertCliRuns(join(cwd, "node_modules/.bin")));
  });
}

describe("the package, installed from a tarball with --global", () => {
  it("runs the CLI, and has every dependency", async () => {
    const prefix = await installGlobally(await SOURCES["a tarball"]());
    await assertCliRuns(join(prefix, "bin"));
    await succeed("npm", ["ls", "--global", "--all", "--prefix", prefix]);
    await succeed(process.execPath, [join(prefix, "lib/node_modules/aks-nap-webhook")]);
  });
});
