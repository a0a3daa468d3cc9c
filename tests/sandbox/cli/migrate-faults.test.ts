import assert from "node:assert/strict";
import { until } from "../../support/until";
import { mergedTerms, termsOf } from "../../volumes/cases";
import { ADMISSION } from "../harness/kube-api";
import { budget, JOURNALS, startMigrateRig, statefulSet } from "../harness/migrate-rig";
import { inParallel, openTerminal } from "./explain/operator";
import storedJournal from "./migration-journal-v1.json";

/**
 * After which writes a run is killed. The last number is more than each takes, and the tests check
 * that. tests/cli/operations.test.ts stops after every write.
 */
const everyThird = (last) => Array.from({ length: (last + 2) / 3 }, (_, index) => 3 * index + 1);
const KILLS = { migrate: everyThird(31), rollback: everyThird(16), cleanup: everyThird(7) };
const kill = (running) => running.stop();
const argsFor = ({ name }, ...more) => ["migrate", "-n", name, "sts/db", "--apply", ...more];

describe("migrate, when something goes wrong", () => {
  let rig, api;
  before(async () => ({ api } = rig = await startMigrateRig()));
  after(() => rig.stop());

  async function deploy(name, options = {}, more = []) {
    const site = await rig.deploy(name, [statefulSet(options), ...more], options.replicas);
    const claims = await api.list(site.at("persistentvolumeclaims"));
    return Object.assign(site, {
      before: await Promise.all(claims.map(({ metadata }) => site.volume(metadata.name))),
    });
  }

  async function assertMigrated(site) {
    await site.untilReady();
    rig.assertNoWriteLost(site);
    assert.deepEqual(termsOf(await site.volume()), mergedTerms());
    assert.deepEqual(await rig.leftOf(site), ["journal", "label", "snapshot"], site.name);
    assert.equal(rig.disksOf(site).length, 2 * site.before.length);
  }

  /** The pod finds its last write on the old disk, whether or not it has run on the copy. */
  async function assertRolledBack(site) {
    await site.untilReady();
    const starts = site.starts();
    const onCopy = starts.find(({ disk }) => disk !== starts[0].disk);
    const [{ disk, found, expected }] = starts.slice(-1);
    assert.deepEqual([disk, found], [starts[0].disk, onCopy?.expected ?? expected], site.name);
    if (onCopy) assert.equal(onCopy.found, onCopy.expected);
    assert.ok(
      !(await rig.leftOf(site)).some((kind) => ["hold", "binding", "annotation"].includes(kind)),
    );
  }

  describe("killed in each of its phases", function () {
    // Each test is a dozen migrations.
    this.timeout(1_800_000);

    async function deployEach(group) {
      const sites = [];
      const numbers = [...KILLS.migrate.keys()];
      await inParallel(
        numbers,
        async (index) =>
          (sites[index] = await deploy(`${group}-${index + 1}`, { labels: { group } })),
      );
      return sites;
    }

    async function killEach(sites, goal) {
      const runs = [];
      await inParallel([...sites.slice(0, KILLS[goal].length).entries()], async ([index, site]) => {
        const args = argsFor(site, ...(goal === "migrate" ? [] : [`--${goal}`]));
        runs[index] = await rig.meddle(args, (_, count) => count === KILLS[goal][index], kill);
      });
      for (const { code, hasActed, output } of runs)
        assert.equal(code, hasActed ? "SIGKILL" : 0, output);
      assert.ok(runs[0].hasActed && !runs.at(-1).hasActed, `${goal} takes more writes`);
    }

    async function finish(group, ...flags) {
      const { code, output } = await rig.migrate([
        "-A",
        "-l",
        `group=${group}`,
        "--apply",
        "--parallel=16",
        ...flags,
      ]);
      assert.equal(code, 0, output);
    }

    let sites, back;

    it("is finished by another run", async () => {
      sites = await deployEach("again");
      await killEach(sites, "migrate");
      await finish("again");
      for (const site of sites) await assertMigrated(site);
    });

    it("has its rollback finished in the same way", async () => {
      back = sites.slice(0, KILLS.rollback.length);
      await killEach(back, "rollback");
      const rest = await rig.migrate([
        ...back.map(({ name }) => `${name}/data-db-0`),
        "--rollback",
        "--apply",
      ]);
      assert.equal(rest.code, 0, rest.output);
      for (const site of back) await assertRolledBack(site);
    });

    it("has its cleanup finished in the same way", async () => {
      await killEach(sites.toReversed(), "cleanup");
      await finish("again", "--cleanup");
      for (const site of back) await rig.assertAsBefore(site, site.before);
      for (const site of sites.slice(KILLS.rollback.length)) {
        assert.deepEqual([await rig.leftOf(site), rig.disksOf(site)], [[], [await site.disk()]]);
        assert.equal((await site.volume()).spec.persistentVolumeReclaimPolicy, "Delete");
      }
      for (const { name } of sites)
        await api.remove(`/apis/apps/v1/namespaces/${name}/statefulsets/db`);
    });

    it("is rolled back by another run", async () => {
      sites = await deployEach("back");
      await killEach(sites, "migrate");
      await finish("back", "--rollback");
      for (const site of sites) await assertRolledBack(site);
      await finish("back", "--cleanup");
      for (const site of sites) await rig.assertAsBefore(site, site.before);
      for (const { name } of sites)
        await api.remove(`/apis/apps/v1/namespaces/${name}/statefulsets/db`);
    });
  });

  /** The cases mostly wait, so they run side by side. */
  function together(cases) {
    const outcomes = new Map();
    before(() => {
      for (const [title, test] of Object.entries(cases))
        outcomes.set(
          title,
          test().then(
            () => {},
            (error) => error,
          ),
        );
    });
    for (const title of Object.keys(cases))
      it(title, async () => assert.ifError(await outcomes.get(title)));
  }

  describe("beside another run", () =>
    together({
      async "takes one replica at a time, also without a budget"() {
        const [same, split] = await Promise.all(
          ["same", "split"].map((name) => deploy(name, { replicas: 2 })),
        );
        const runs = await Promise.all([
          same.migrate("sts/db", "--apply"),
          same.migrate("sts/db", "--apply"),
          split.migrate("pvc/data-db-0", "--apply"),
          split.migrate("pvc/data-db-1", "--apply"),
        ]);
        for (const { code, output } of runs) assert.equal(code, 0, output);
        for (const site of [same, split]) await assertMigrated(site);
        assert.deepEqual([same.fewestReady, split.fewestReady], [1, 1]);
      },

      async "does no harm with a write that arrives after the other has finished or gone back"() {
        const late = {
          binding: /^POST \S*bindings/,
          snapshot: /^POST \S*volumesnapshots /,
          deletion: /^DELETE \S*claims/,
          claim: /^POST \S*claims/,
        };
        const cases = Object.entries(late).flatMap((entry) => [
          [...entry, []],
          [...entry, ["--rollback"]],
        ]);
        await inParallel(
          cases,
          async ([name, pattern, flags]) => {
            const site = await deploy(`late-${name}-${flags.length}`);
            const overtake = async () =>
              assert.equal((await site.migrate("sts/db", "--apply", ...flags)).code, 0);
            const { hasActed } = await rig.meddle(
              argsFor(site),
              (write) => pattern.test(write),
              overtake,
              { isEarly: true },
            );
            assert.ok(hasActed);
            if (flags.length === 0) return assertMigrated(site);
            await rig.assertAsBefore(site, site.before);
            rig.assertNoWriteLost(site);
          },
          3,
        );
      },
    }));

  describe("with an Azure that fails or is slow, or a hold that is broken,", () => {
    const faults = new Map();
    before(() => {
      const faultOf = ({ kind, inputs }) =>
        faults.get(
          `${kind} ${Object.values(inputs.tags).find((tag) => faults.has(`${kind} ${tag}`))}`,
        );
      rig.azure.admit = (resource) => faultOf(resource)?.admit?.(resource);
      rig.azure.provision = async (resource) => faultOf(resource)?.provision?.();
    });
    const refuse = () => assert.fail("OperationNotAllowed: over the quota");

    /** Azure answers only once the returned function is called. */
    function stall(key) {
      const { promise, resolve } = Promise.withResolvers();
      faults.set(key, { provision: () => promise });
      return resolve;
    }

    async function assertUndone(site, { code, reason }, cause) {
      assert.equal(code, 2);
      assert.match(reason, cause);
      await rig.assertAsBefore(site, site.before);
      rig.assertNoWriteLost(site);
    }

    async function breakHold({ name }) {
      const policies = await api.list(`${ADMISSION}/validatingadmissionpolicies`);
      const { metadata } = policies.find((policy) => JSON.stringify(policy).includes(`"${name}"`));
      await api.remove(`${ADMISSION}/validatingadmissionpolicies/${metadata.name}`);
    }

    together({
      async "puts both old disks back when one restore fails, leaves the other replica alone, and works afterwards"() {
        const site = await deploy("restore", { replicas: 2, claims: { data: "lrs", logs: "lrs" } });
        faults.set("Disk restore", {
          admit: ({ inputs }) => Object.values(inputs.tags).includes("logs-db-1") && refuse(),
        });
        const failed = await site.migrate("sts/db", "--apply");
        await assertUndone(
          site,
          failed,
          /waited 30 s for the new disk of logs-db-1[^]*over the quota[^]*was undone/,
        );
        assert.match(failed.claims.at(-1).reason, /not started/);
        assert.deepEqual([site.fewestReady, site.starts("data-db-0").length], [1, 1]);
        faults.delete("Disk restore");
        assert.equal((await site.migrate("sts/db", "--apply")).code, 0);
        await assertMigrated(site);
      },

      async "starts the pod again when the snapshot fails, and works afterwards"() {
        const site = await deploy("uncopied");
        faults.set("Snapshot uncopied", { admit: refuse });
        const failed = await site.migrate("sts/db", "--apply");
        faults.delete("Snapshot uncopied");
        await assertUndone(site, failed, /waited 30 s for the snapshot[^]*over the quota/);
        const again = await site.migrate("sts/db", "--apply");
        assert.equal(again.code, 0, again.output);
        rig.assertNoWriteLost(site);
      },

      async "waits for a slow snapshot, and for a restore that outlasts the provisioner's own timeout"() {
        const site = await deploy("slow");
        const [snapshot, disk] = [stall("Snapshot slow"), stall("Disk slow")];
        const running = site.migrate("sts/db", "--apply");
        await until("the snapshot", async () => (await rig.leftOf(site)).includes("snapshot"), 240);
        assert.deepEqual(site.pods(), []);
        snapshot();
        await until(
          "the provisioner's timeout",
          async () => /DeadlineExceeded/.test(JSON.stringify(await api.list(site.at("events")))),
          240,
        );
        disk();
        assert.equal((await running).code, 0);
        await assertMigrated(site);
      },

      async "goes back when a snapshot or a restore outlasts --timeout, also if that ends after all"() {
        await inParallel(["Snapshot", "Disk"], async (kind) => {
          const site = await deploy(`timeout-${kind.toLowerCase()}`);
          const finish = stall(`${kind} ${site.name}`);
          const failed = await site.migrate("sts/db", "--apply", "--timeout=20s");
          finish();
          assert.match(failed.reason, /waited 20 s for the (snapshot|new disk).*was undone/);
          // The run does not wait for the deletion of a snapshot that Azure is still taking.
          await rig.assertAsBefore(site, site.before, kind === "Snapshot" ? "snapshot" : undefined);
          rig.assertNoWriteLost(site);
        });
      },

      async "uses no snapshot that is older than the pod's last write"() {
        const moments = {
          copying: /^POST \S*volumesnapshots /,
          switching: /"phase\\":\\"switching/,
        };
        await inParallel(Object.entries(moments), async ([phase, moment]) => {
          const site = await deploy(`broken-${phase}`);
          await rig.meddle(argsFor(site), (write) => moment.test(write), kill);
          await until(
            "the snapshot",
            async () => (await rig.leftOf(site)).includes("snapshot"),
            240,
          );
          await breakHold(site);
          await site.untilReady();
          const second = await site.migrate("sts/db", "--apply");
          if (phase === "switching") return assertUndone(site, second, /the hold was broken/);
          assert.equal(second.code, 0, second.output);
          await assertMigrated(site);
        });
      },

      async "keeps the copy once a pod has run on it"() {
        const site = await deploy("ahead");
        await rig.meddle(argsFor(site), (write) => /^POST \S*claims/.test(write), kill);
        await breakHold(site);
        await site.untilReady();
        const { result, output } = await site.migrate("sts/db", "--apply");
        assert.deepEqual([result, site.starts().length], ["migrated", 2], output);
        rig.assertNoWriteLost(site);
      },

      async "keeps a copy that a pod got while it was going back, and leaves it only with --rollback"() {
        const site = await deploy("overtaken");
        await rig.meddle(argsFor(site), (write) => /^POST \S*claims/.test(write), kill);
        await rig.meddle(argsFor(site, "--rollback"), (write) => /reverting/.test(write), kill);
        await breakHold(site);
        await site.untilReady();
        const copy = await site.disk();
        const { code, reason } = await site.migrate("sts/db", "--apply");
        assert.deepEqual([code, (await site.disk()).id], [2, copy.id], reason);
        rig.assertNoWriteLost(site);

        const terminal = await openTerminal(rig.plane);
        await terminal(/pv-zone-fix .*--rollback.*/.exec(reason)[0]);
        await assertRolledBack(site);
        assert.deepEqual(
          [await rig.leftOf(site), rig.disksOf(site).length],
          [["journal", "label", "snapshot"], 2],
        );
        assert.equal((await site.migrate("sts/db", "--cleanup", "--apply")).code, 0);
        await rig.assertAsBefore(site, site.before);
      },

      async "deletes no claim that somebody else made, and gives the way back"() {
        const site = await deploy("foreign");
        await rig.meddle(argsFor(site), (write) => /^DELETE \S*claims/.test(write), kill);
        await breakHold(site);
        await until("an empty disk", () => site.starts().length === 2, 240);
        const { code, reason } = await site.migrate("sts/db", "--apply");
        assert.deepEqual([code, (await site.claim()).metadata.deletionTimestamp], [2, undefined]);
        const terminal = await openTerminal(rig.plane);
        await terminal(/kubectl .*--wait=false/.exec(reason)[0]);
        await terminal(/pv-zone-fix .*/.exec(reason)[0]);
        await site.untilReady();
        assert.equal(site.starts().at(-1).found, site.starts()[1].expected);
      },

      async "brings back a claim that is deleted under the hold"() {
        const site = await deploy("deleted");
        const remove = () => api.remove(site.at("persistentvolumeclaims/data-db-0"));
        const { code, stdout } = await rig.meddle(
          argsFor(site),
          (write) => /eviction/.test(write),
          remove,
        );
        await assertUndone(site, { code, reason: stdout }, /something else deleted the PVC/);
      },

      async "waits for a budget and for the other replicas, and lifts the hold on Ctrl-C"() {
        const site = await deploy("budget", { replicas: 2 }, [budget({ maxUnavailable: 1 })]);
        const tighten = async () => {
          const path = site.at("poddisruptionbudgets/db", "/apis/policy/v1");
          await api.patch(path, { spec: { maxUnavailable: 0 } });
        };
        const blocked = await rig.meddle(
          argsFor(site, "--timeout=15s"),
          (write) => /bindings/.test(write),
          tighten,
        );
        await assertUndone(
          site,
          { ...blocked, reason: blocked.stdout },
          /for a disruption budget to allow the eviction of db-1/,
        );

        await api.remove(site.at("poddisruptionbudgets/db", "/apis/policy/v1"));
        rig.app.unready.add("budget/db-0");
        await site.untilReady(1);
        const args = ["migrate", "budget/data-db-1", "--apply"];
        const gated = await (await rig.launch([...args, "--timeout=10s"])).done;
        assert.match(gated.stdout, /for the other replicas of db to be Ready/);
        const interrupted = await rig.meddle(
          args,
          (write) => /bindings/.test(write),
          ({ child }) => child.kill("SIGINT"),
        );
        rig.app.unready.delete("budget/db-0");
        await assertUndone(
          site,
          { ...interrupted, reason: interrupted.stdout },
          /the run was interrupted/,
        );
        assert.equal(site.starts("data-db-1").length, 1);
      },

      async "takes no further replica when the last does not get Ready, and cleans nothing up"() {
        const site = await deploy("unready", { replicas: 2 });
        const spoil = () => rig.app.unready.add("unready/db-1");
        const { stdout } = await rig.meddle(
          argsFor(site, "--timeout=20s"),
          (write) => /^DELETE \S*claims/.test(write),
          spoil,
        );
        assert.match(
          stdout,
          /data-db-1 failed: waited 20 s for the pod .* to be Ready[^]*data-db-0 failed: not started/,
        );
        assert.deepEqual(await rig.leftOf(site), ["journal", "label", "snapshot"]);
        assert.equal(
          (await site.migrate("pvc/data-db-1", "--cleanup", "--apply")).result,
          "refused",
        );
        rig.app.unready.delete("unready/db-1");
        await (
          await openTerminal(rig.plane)
        )(/pv-zone-fix .*/.exec(stdout)[0]);
        rig.assertNoWriteLost(site);
      },
    });
  });

  it("opens a stored journal of format 1, and keeps one that it cannot open", async () => {
    const { metadata, data } = await api.create(JOURNALS, storedJournal);
    const status = () => rig.migrate(["--status", "-n", "stored"]);
    assert.deepEqual([(await status()).result, (await status()).to], ["migrated", "zrs"]);
    const later = { "journal.json": data["journal.json"].replace('"version":1', '"version":2') };
    await api.patch(`${JOURNALS}/${metadata.name}`, { data: later });
    const { code, reason } = await rig.migrate(["--all", "-n", "stored", "--cleanup", "--apply"]);
    assert.deepEqual([code, (await api.get(`${JOURNALS}/${metadata.name}`)).data], [2, later]);
    assert.match(reason, /not of version 1/);
  });
});
