import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { cliFile, launchCli } from "../../cli/run-cli";
import { succeed } from "../../support/processes";
import { until } from "../../support/until";
import { diskVolume, mergedTerms, termsOf } from "../../volumes/cases";
import { tapApi } from "../harness/api-tap";
import { PVS } from "../harness/kube-api";
import { CONFIG_MAPS, PROVISIONER, startRepairRig, stepOf, STEPS } from "../harness/repair-rig";
import { tokenFor } from "../harness/roles";
import { ATTACHMENTS } from "../stand-ins/attacher";

describe("a disturbed repair, beside the real disk driver and provisioner", () => {
  let rig, api, plane;
  const provision = () => rig.provision();
  const several = (count) => Array.fromAsync({ length: count }, provision);
  const namesOf = (volumes) => volumes.map(({ metadata }) => metadata.name);

  before(async () => {
    rig = await startRepairRig();
    ({ api, plane } = rig);
  });
  after(() => rig.stop());

  for (const step of STEPS) {
    it(`finishes after being killed at the step ${step}`, async () => {
      const original = await provision();
      await rig.killAfter(original, step);
      const { code, output } = await rig.apply(original);
      assert.equal(code, 0, output);
      await rig.assertRepaired(original);
    });
  }

  for (const step of STEPS.slice(0, -1)) {
    it(`is not misled by a whole other run after the step ${step}`, async () => {
      const original = await provision();
      const { code, output } = await rig.meddle(original, step, () => rig.apply(original));
      assert.equal(code, 0, output);
      await rig.assertRepaired(original);
    });
  }

  describe("with several volumes", () => {
    it("finishes them all after being killed, and does not collide with two other runs", async () => {
      const originals = await several(6);
      let removed = 0;
      const tapped = await tapApi(plane, rig.token, async (call, forward) => {
        const reply = await forward();
        if (stepOf(call) === "unprotect" && ++removed === 3) await running.stop();
        return reply;
      });
      const running = await launchCli(["repair", "--all", "--apply", "--kubeconfig", tapped]);
      assert.equal((await running.done).code, "SIGKILL");
      for (const { code, output } of await Promise.all(
        [1, 2, 3].map(() => rig.repair(["--apply", "--all"])),
      ))
        assert.equal(code, 0, output);
      for (const original of originals) await rig.assertRepaired(original);
    });

    it("works on them at once, and counts them on a terminal", async () => {
      const originals = await several(3);
      const token = await tokenFor(plane, "repair");
      let held = 0;
      const tapped = await tapApi(plane, token, async (call, forward) => {
        if (stepOf(call) === "hold") held++;
        if (stepOf(call) === "delete") await until("all to be under way", () => held >= 3);
        return forward();
      });
      const command = `${process.execPath} ${await cliFile()} repair --all --apply`;
      const shown = await succeed("script", ["-qec", command, "/dev/null"], {
        env: { TERM: "xterm", KUBECONFIG: tapped },
      });
      assert.match(shown, /0 of 3 volumes done[^]*3 of 3 volumes done[^]*NAME/);
      for (const original of originals) await rig.assertRepaired(original);
    });

    it("finishes the one under way on Ctrl-C, and starts no other", async () => {
      const [first, second] = await several(2);
      const interrupt = async ({ child, output }) => {
        child.kill("SIGINT");
        await until("the notice", () => output().includes("Finishing"));
      };
      const more = [second.metadata.name, "--parallel", "1"];
      const { code, stdout } = await rig.meddle(first, "unprotect", interrupt, more);
      assert.equal(code, 2);
      assert.match(stdout, /repaired[^]*failed +not started, as the run was interrupted/);
      await rig.assertRepaired(first);
      assert.deepEqual(await api.get(rig.pathOf(second)), second);
    });

    it("starts no other once it has left a claim Lost", async () => {
      const [first, second] = await several(2);
      const tapped = await tapApi(plane, rig.token, (call, forward) =>
        stepOf(call) === "create" ? { status: 500, text: "" } : forward(),
      );
      const { volumes } = await rig.repair(
        ["--apply", "--parallel=1", ...namesOf([first, second])],
        tapped,
      );
      assert.match(volumes[1].reason, /not started, as the repair of .* left its claim Lost/);
      assert.deepEqual(await api.get(rig.pathOf(second)), second);
      await rig.apply(first);
      await rig.assertRepaired(first);
    });
  });

  describe("when the owner deletes the claim of an interrupted repair", () => {
    async function deleteWithDisk(volume) {
      await api.remove(rig.claimPathOf(volume));
      await until("the provisioner", async () => !(await api.find(rig.pathOf(volume))));
      assert.ok(!rig.hasDisk(volume));
    }
    async function assertCreatesNothing(volume) {
      const { result, reason } = await rig.apply(volume);
      assert.equal(result, "refused");
      assert.ok(
        reason.includes(
          `nothing was created. Look in Azure for whether the disk ${volume.spec.csi.volumeHandle}`,
        ),
        reason,
      );
      assert.deepEqual([await api.find(rig.pathOf(volume)), await rig.journals()], [undefined, []]);
    }
    async function asReleaseWroteIt() {
      const [{ metadata, data }] = await rig.journals();
      const { version, volume } = JSON.parse(data["journal.json"]);
      const older = { "journal.json": JSON.stringify({ version, volume }) };
      await api.patch(`${CONFIG_MAPS}/${metadata.name}`, { data: older });
    }

    for (const step of ["journal", "release"]) {
      for (const [whose, prepare] of Object.entries({
        "its own": () => {},
        "0.1.0's": asReleaseWroteIt,
      })) {
        it(`creates no volume for the deleted disk, from ${whose} journal at the step ${step}`, async () => {
          const volume = await provision();
          await rig.killAfter(volume, step);
          await prepare();
          await deleteWithDisk(volume);
          await assertCreatesNothing(volume);
        });
      }
    }

    it("creates none after the new volume was deleted by hand, with its disk", async () => {
      const volume = await provision();
      await rig.killAfter(volume, "create");
      await api.patch(rig.pathOf(volume), { spec: { persistentVolumeReclaimPolicy: "Delete" } });
      await deleteWithDisk(volume);
      await assertCreatesNothing(volume);
    });

    it("has left no journal if it timed out before the deletion", async () => {
      const volume = await provision();
      const finalizers = [PROVISIONER, "kubernetes.io/pv-protection"];
      // To the repair it looks as if the provisioner were down.
      const tapped = await tapApi(plane, rig.token, async ({ method, url }, forward) => {
        const reply = await forward();
        if (method !== "GET" || url !== rig.pathOf(volume)) return reply;
        const seen = JSON.parse(reply.text);
        return {
          ...reply,
          text: JSON.stringify({ ...seen, metadata: { ...seen.metadata, finalizers } }),
        };
      });
      const { reason } = await rig.repair(
        ["--apply", volume.metadata.name, "--timeout", "2"],
        tapped,
      );
      assert.match(reason, /waited 2 s for the disk driver.*driver runs$/);
      assert.deepEqual(
        [(await api.get(rig.pathOf(volume))).spec, await rig.journals()],
        [volume.spec, []],
      );
    });

    it("puts back, on Retain, a volume that it had removed itself", async () => {
      const volume = await provision();
      await rig.killAfter(volume, "unprotect");
      await api.remove(rig.claimPathOf(volume));
      const { code, reason } = await rig.apply(volume);
      assert.equal(code, 2);
      assert.match(reason, /stays on Retain/);
      const { spec } = await api.get(rig.pathOf(volume));
      assert.deepEqual(
        [spec.persistentVolumeReclaimPolicy, rig.hasDisk(volume), await rig.journals()],
        ["Retain", true, []],
      );
      await rig.follow(reason);
      assert.equal((await rig.apply(volume)).code, 0);
    });

    it("does not call a volume repaired whose claim has gone", async () => {
      const volume = await provision();
      await api.patch(rig.pathOf(volume), { spec: { persistentVolumeReclaimPolicy: "Retain" } });
      await rig.killAfter(volume, "release");
      await api.remove(rig.claimPathOf(volume));
      await rig.untilPhase(rig.pathOf(volume), "Released");
      const { result, reason } = await rig.apply(volume);
      assert.deepEqual([result, reason], ["unchanged", "one term"]);
    });
  });

  it("keeps the journal of a volume that something else removed, and says how to drop it", async () => {
    const volume = await provision();
    await rig.killAfter(volume, "journal");
    await api.remove(rig.pathOf(volume));
    await api.patch(rig.pathOf(volume), { metadata: { finalizers: null } });
    const { result, reason } = await rig.apply(volume);
    assert.deepEqual([result, await api.find(rig.pathOf(volume))], ["failed", undefined]);
    assert.match(reason, /something else deleted the volume/);
    await rig.follow(reason);
    assert.deepEqual(await rig.journals(), []);
  });

  it("finishes from a journal that release 0.1.0 wrote", async () => {
    const name = "from-version-1";
    const { metadata: claim } = await api.create(
      "/api/v1/namespaces/default/persistentvolumeclaims",
      {
        metadata: { name, annotations: { "pv.kubernetes.io/bind-completed": "yes" } },
        spec: {
          volumeName: name,
          accessModes: ["ReadWriteOnce"],
          resources: { requests: { storage: "8Gi" } },
        },
      },
    );
    const stored = readFileSync(join(__dirname, "journal-v1.json"), "utf8");
    await api.create(CONFIG_MAPS, JSON.parse(stored.replace("CLAIM_UID", claim.uid)));
    assert.equal((await rig.repair(["--apply", name])).result, "repaired");
    const volume = await api.get(`${PVS}/${name}`);
    const { persistentVolumeReclaimPolicy, mountOptions } = volume.spec;
    assert.deepEqual(
      [
        termsOf(volume),
        persistentVolumeReclaimPolicy,
        mountOptions,
        volume.metadata.labels,
        await rig.journals(),
      ],
      [mergedTerms(), "Delete", ["noatime"], { team: "a" }, []],
    );
  });

  it("keeps a journal of a later format, and says so", async () => {
    const original = await provision();
    await rig.killAfter(original, "journal");
    const [{ metadata, data }] = await rig.journals();
    const path = `${CONFIG_MAPS}/${metadata.name}`;
    await api.patch(path, { data: { "journal.json": '{"version":2}' } });
    assert.match((await rig.apply(original)).reason, /not of version 1/);
    await api.patch(path, { data });
    await rig.apply(original);
    await rig.assertRepaired(original);
  });

  it("keeps a label that is added in mid-repair", async () => {
    const original = await provision();
    await rig.meddle(original, "save-deleted", () =>
      api.patch(rig.pathOf(original), { metadata: { labels: { late: "yes" } } }),
    );
    original.metadata.labels.late = "yes";
    await rig.assertRepaired(original);
  });

  it("repairs a claim that waits for a pod to grow its file system, and keeps it waiting", async () => {
    const volume = await provision();
    const [claim, larger] = [rig.claimPathOf(volume), { storage: "16Gi" }];
    await api.patch(claim, { spec: { resources: { requests: larger } } });
    const original = await api.patch(rig.pathOf(volume), { spec: { capacity: larger } });
    const conditions = ["Resizing", "FileSystemResizePending"].map((type) => ({
      type,
      status: "True",
    }));
    const allocatedResourceStatuses = { storage: "NodeResizePending" };
    const { status } = await api.patch(`${claim}/status`, {
      status: { conditions, allocatedResourceStatuses },
    });
    await rig.meddle(original, "unprotect", () => rig.untilPhase(claim, "Lost"));
    await rig.assertRepaired(original);
    // The kubelet grows a file system only while the claim's capacity is below the volume's.
    assert.deepEqual(
      [(await api.get(claim)).status, status.capacity],
      [status, { storage: "8Gi" }],
    );
  });

  it("waits for a volume that is attached just after the deletion", async () => {
    const original = await provision();
    await rig.killAfter(original, "delete");
    await rig.attach(original);
    const { output } = await rig.repair(["--apply", original.metadata.name, "--timeout", "1"]);
    assert.match(output, /detached from node-1.*To finish: pv-zone-fix repair --apply/);
    assert.ok(await api.find(rig.pathOf(original)));
    await api.remove(`${ATTACHMENTS}/${original.metadata.name}`);
    await rig.apply(original);
    await rig.assertRepaired(original);
  });

  it("says what to do when GitOps has put the old form back without the claim's UID", async () => {
    const original = await provision();
    const { spec } = original;
    await rig.killAfter(original, "unprotect");
    const claimRef = { namespace: "default", name: spec.claimRef.name };
    await api.create(
      PVS,
      diskVolume(original.metadata.name, undefined, { csi: spec.csi, claimRef }),
    );
    assert.match(
      (await rig.apply(original)).reason,
      new RegExp(`Set spec.claimRef.uid to ${spec.claimRef.uid}`),
    );
    await api.patch(rig.pathOf(original), { spec: { claimRef: spec.claimRef } });
    assert.equal((await rig.apply(original)).result, "repaired");
    assert.deepEqual(termsOf(await api.get(rig.pathOf(original))), mergedTerms());
  });
});
