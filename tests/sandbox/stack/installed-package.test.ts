import assert from "node:assert/strict";
import { mkdirSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { dependencies, version } from "../../../package.json";
import { packed } from "../../support/package";
import { ROOT, succeed } from "../../support/processes";
import { addVolumeDisk, commandIn } from "../harness/advice";
import { startRegistry } from "../harness/registry";
import { DESTROY, openStack, UP_WITHOUT_PREVIEW } from "../harness/stack";

const program = (name) => `
import { NapCluster, ZoneFixPolicy } from "aks-nap-webhook";

const aks = new NapCluster("${name}", { resourceGroupName: "rg-shop", clusterName: "shop" });
new ZoneFixPolicy("zone-fix", {}, aks.inCluster);
`;

const OF_LANGUAGE_HOST = [
  "ts-node",
  "typescript",
  "source-map-support",
  "@cspotcode/source-map-support",
];

/** As npm would, which has no registry here. The package's dependencies are the checkout's. */
async function install(project) {
  const folder = join(project, "node_modules/aks-nap-webhook");
  mkdirSync(folder, { recursive: true });
  const tarball = join(await packed(), `aks-nap-webhook-${version}.tgz`);
  await succeed("tar", ["-xf", tarball, "--strip-components=1", "-C", folder]);
  for (const name of [...Object.keys(dependencies), ...OF_LANGUAGE_HOST]) {
    const link = join(project, "node_modules", name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(join(ROOT, "node_modules", name), link);
  }
}

describe("the installed package's NapCluster", () => {
  let registry, stack, azure, disk;
  const write = (text) => writeFileSync(join(stack.project, "index.mjs"), text);
  async function assertRefused(...command) {
    const output = await stack.refused(...command);
    assert.ok(azure.get(disk) && azure.ofKind("ManagedCluster").length === 1, output);
    return output;
  }

  before(async () => {
    registry = await startRegistry();
    stack = await openStack("unused", registry);
    ({ azure } = stack);
    for (const entry of readdirSync(stack.project))
      rmSync(join(stack.project, entry), { recursive: true });
    writeFileSync(
      join(stack.project, "Pulumi.yaml"),
      "name: shop\nruntime: nodejs\nmain: index.mjs\n",
    );
    writeFileSync(join(stack.project, "package.json"), '{ "name": "shop" }');
    await install(stack.project);
    write(program("aks"));
    await stack.pulumi("stack", "init", "live");
    await stack.upWithoutPreview();
    disk = addVolumeDisk(azure, "pvc-1", "data");
  });
  after(() => Promise.all([stack.close(), registry.stop()]));

  it("keeps its cluster and disk through a destroy", async () =>
    assert.match(await assertRefused(...DESTROY, "--continue-on-error"), /disk pvc-1, of the PVC/));

  it("keeps them when it is renamed or removed, and is whole once it is back", async () => {
    write(program("renamed"));
    await assertRefused(...UP_WITHOUT_PREVIEW);
    write("");
    assert.match(await assertRefused(...UP_WITHOUT_PREVIEW), /disk pvc-1, of the PVC/);
    write(program("aks"));
    await stack.upWithoutPreview();
    assert.deepEqual(await stack.changes("--refresh"), []);
  });

  it("is removed with the token, and keeps its group for what somebody else has put there", async () => {
    const theirs = azure.add("Registry", {
      resourceGroupName: "rg-shop",
      registryName: "theirs",
      location: "eastus2",
    });
    write("");
    const variable = commandIn(
      await assertRefused(...UP_WITHOUT_PREVIEW),
      "CONFIRM_DELETION=",
    ).split(" ")[0];
    assert.match(await stack.shell(`${variable} pulumi up`, [1]), /registries\/theirs/);
    await azure.remove(theirs);
    await stack.upWithoutPreview();
    assert.deepEqual(azure.all(), []);
  });
});
