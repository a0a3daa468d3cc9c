import assert from "node:assert/strict";
import { copyFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { createProgram } from "../../../cli/program";
import { oldestNodeFolder } from "../../support/downloads";
import { ROOT, run, succeed, temporaryFolder } from "../../support/processes";
import { diskVolume, mergedTerms, termsOf } from "../../volumes/cases";
import { startControlPlane } from "../harness/control-plane";
import { addKwokPool, startKarpenter, ZONES } from "../harness/karpenter";
import { PVS } from "../harness/kube-api";
import { addPod, boundVolume, refusalFor, untilFixIs } from "../harness/workloads";

describe("the files of a release", () => {
  let plane, karpenter, folder, env;
  before(async () => {
    folder = temporaryFolder("release");
    const script = ["-r", "ts-node/register", "scripts/release.ts", folder];
    [plane] = await Promise.all([
      startControlPlane(),
      succeed(process.execPath, script, { cwd: ROOT }),
    ]);
    env = { KUBECONFIG: plane.kubeconfig };
    karpenter = await startKarpenter(plane, "1.12.0");
    await addKwokPool(plane.api);
    await boundVolume(plane.api, "stuck");
    await addPod(plane.api, "waiting", { zone: ZONES[1], claim: "stuck" });
  });
  after(() => Promise.all([karpenter.stop(), plane.stop()]));

  it("each have their checksum", async () => {
    const checked = await succeed("sha256sum", ["--check", "SHA256SUMS"], { cwd: folder });
    assert.deepEqual(
      ["SHA256SUMS", ...checked.match(/.+(?=: OK)/g)].sort(),
      readdirSync(folder).sort(),
    );
  });

  it("have a policy that merges a volume, once applied with kubectl", async () => {
    await succeed("kubectl", ["apply", "-f", join(folder, "pv-zone-fix-policy.yaml")], { env });
    await untilFixIs(plane.api, true);
    assert.deepEqual(termsOf(await plane.api.create(PVS, diskVolume("new"))), mergedTerms());
  });

  it("have a CLI that runs every command from an empty folder, on the oldest Node", async () => {
    const cwd = temporaryFolder("empty");
    copyFileSync(join(folder, "pv-zone-fix.js"), join(cwd, "pv-zone-fix.js"));
    await refusalFor(plane.api, "waiting", /incompatible volume requirements/);
    const volume = JSON.stringify(diskVolume("v"));
    const disk = JSON.stringify({
      id: "/subscriptions/s/resourceGroups/g/providers/Microsoft.Compute/disks/d",
      name: "d",
      location: "eastus2",
      sku: { name: "Premium_ZRS" },
      diskSizeGB: 8,
      diskState: "Unattached",
      tags: {
        "kubernetes.io-created-for-pv-name": "d",
        "kubernetes.io-created-for-pvc-name": "data",
        "kubernetes.io-created-for-pvc-namespace": "shop",
      },
    });
    const commands = [
      ["version", 0, /^\d+\.\d+/],
      ["check -", 1, /split/, volume],
      ["fix -", 0, /"eastus2-1","eastus2-2"/, volume],
      ["adopt --storage-class zrs -", 0, /kind: "?PersistentVolume/, `[${disk}]`],
      ["verify", 0, /is active/],
      ["scan", 1, /default\/stuck +waiting/],
      ["explain waiting", 1, /repair --apply stuck/],
      ["audit", 1, /stuck .*split/],
      ["migrate --status -o json", 0, /"claims": \[\]/],
      ["completion bash", 0, /complete /],
      ["repair --all --apply", 0, /stuck +repaired/],
      ["probe --yes", 1, /lacks the upstream fix/],
    ];
    assert.deepEqual(
      commands.map(([line]) => line.split(" ")[0]).sort(),
      createProgram("", () => {})
        .commands.map((command) => command.name())
        .sort(),
    );
    const node = join(oldestNodeFolder(), "node");
    for (const [line, expected, printed, input] of commands) {
      const { code, stdout, output } = await run(node, ["pv-zone-fix.js", ...line.split(" ")], {
        cwd,
        env,
        input,
      });
      assert.equal(code, expected, `${line}\n${output}`);
      assert.match(stdout, printed);
      assert.doesNotMatch(output, /Warning/);
    }
  });
});
