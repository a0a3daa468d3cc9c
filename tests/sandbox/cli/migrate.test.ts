import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { run } from "../../support/processes";
import { until } from "../../support/until";
import { cliFile } from "../../cli/run-cli";
import { mergedTerms, termsOf } from "../../volumes/cases";
import { PVS } from "../harness/kube-api";
import {
  budget,
  CLASSES,
  claimSpec,
  deployment,
  SNAPSHOTS,
  startMigrateRig,
  statefulSet,
} from "../harness/migrate-rig";
import { openRunbook } from "../harness/runbook";
import { SUBSCRIPTION_ID } from "../stand-ins/azure/types";
import { openTerminal } from "./explain/operator";

const CLAIMS = ["data-db-0", "data-db-1", "data-db-2"];
const results = ({ claims }) => claims.map(({ name, result }) => `${name} ${result}`);

describe("migrate, beside the real controllers, driver, provisioner and snapshotter", () => {
  let rig, api;
  before(async () => ({ api } = rig = await startMigrateRig()));
  after(() => rig.stop());

  const threeReplicas = (name, className = "lrs") =>
    rig.deploy(
      name,
      [
        statefulSet({ replicas: 3, claims: { data: className }, labels: { team: "a" } }),
        budget({ maxUnavailable: 1 }),
      ],
      3,
    );

  async function assertMoved(site, claims = CLAIMS) {
    await site.untilReady();
    rig.assertNoWriteLost(site);
    for (const name of claims) {
      const [volume, disk] = [await site.volume(name), await site.disk(name)];
      assert.deepEqual(
        [termsOf(volume), disk.state.sku.name, site.starts(name).at(-1).disk],
        [mergedTerms(), "Premium_ZRS", disk.id],
      );
      assert.ok(site.starts(name).at(-1).found > 0);
    }
  }

  /** Applies the manifests over and over, and undoes any scaling. Gives the way to stop it. */
  function keepApplying(site, objects) {
    let isOn = true;
    const apply = (object) =>
      api
        .send(
          "PATCH",
          `${site.pathOf(object)}/${object.metadata.name}?fieldManager=gitops&force=true`,
          object,
          "application/apply-patch+yaml",
        )
        .then(
          () => [],
          ({ message }) => [message],
        );
    const refusals = (async () => {
      const all = [];
      for (; isOn; await sleep(30)) all.push(...(await Promise.all(objects.map(apply))).flat());
      return all.join("\n");
    })();
    return () => ((isOn = false), refusals);
  }

  /** As Helm 4 does: on the server, and without force. Gives the label that the claim then has. */
  async function applyOnce(site, version, className) {
    const [claim] = deployment({ claim: claimSpec(className) });
    claim.metadata.labels = { version };
    const path = `${site.pathOf(claim)}/files?fieldManager=helm`;
    return (await api.send("PATCH", path, claim, "application/apply-patch+yaml")).metadata.labels
      .version;
  }

  it("moves three replicas one at a time, after which the loss of a zone strands none", async () => {
    const site = await threeReplicas("three");
    const kept = ({ metadata: { name, labels, annotations, ownerReferences } }) => [
      name,
      labels,
      annotations["example.com/backup"],
      ownerReferences,
    ];
    const before = (await Promise.all(CLAIMS.map(site.claim))).map(kept);
    const set = () => api.get(site.at("statefulsets/db", "/apis/apps/v1"));
    const { generation } = (await set()).metadata;

    const { code, stdout, stderr } = await (
      await rig.launch(["migrate", "-n", "three", "sts/db", "--apply"])
    ).done;
    assert.equal(code, 0, stdout + stderr);
    assert.deepEqual(
      stdout.match(/^.*?:/gm),
      CLAIMS.toReversed().map((name) => `three/${name} migrated:`),
    );
    assert.match(
      stderr,
      /^Afterwards, .*set storageClassName to zrs.*\n +kubectl delete .*orphan.*\n$/,
    );
    await assertMoved(site);
    assert.equal(site.fewestReady, 2);
    assert.deepEqual((await Promise.all(CLAIMS.map(site.claim))).map(kept), before);
    assert.equal((await set()).metadata.generation, generation);
    assert.deepEqual(await rig.leftOf(site), ["journal", "label", "snapshot"]);
    assert.equal((await site.volume()).spec.persistentVolumeReclaimPolicy, "Retain");
    assert.deepEqual(
      results(await site.migrate("sts/db", "--apply")),
      CLAIMS.toReversed().map((name) => `${name} unchanged`),
    );

    const [
      {
        spec: { nodeName },
      },
    ] = site.pods();
    const stranded = site.pods().filter(({ spec }) => spec.nodeName === nodeName);
    await api.patch(`/api/v1/nodes/${nodeName}`, { spec: { unschedulable: true } });
    for (const { metadata } of stranded) await api.remove(site.at(`pods/${metadata.name}`));
    await until("the pods to leave the zone", () =>
      site.pods().every(({ spec }) => spec.nodeName !== nodeName),
    );
    await assertMoved(site);
    await api.patch(`/api/v1/nodes/${nodeName}`, { spec: { unschedulable: false } });

    const cleaned = await site.migrate("-l", "team=a", "--cleanup", "--apply");
    assert.equal(cleaned.code, 0, cleaned.output);
    assert.deepEqual([await rig.leftOf(site), rig.disksOf(site).length], [[], 3]);
    assert.equal((await site.volume()).spec.persistentVolumeReclaimPolicy, "Delete");
    assert.deepEqual(await api.list(`${SNAPSHOTS}/volumesnapshotclasses`), []);
    await assertMoved(site);
  });

  it("does the same while a loop applies the old manifests, and moves a Deployment beside it", async () => {
    const objects = [statefulSet({ replicas: 3 }), budget({ maxUnavailable: 1 })];
    const [db, web] = await Promise.all([
      rig.deploy("synced", objects, 3),
      rig.deploy("web", deployment({ replicas: 2 }), 2),
    ]);
    await applyOnce(web, "1", "lrs");
    const plan = await web.migrate("deploy/web");
    assert.deepEqual([plan.code, plan.result, plan.from, plan.to], [1, "planned", "lrs", "zrs"]);
    assert.match(
      plan.notes.join("\n"),
      /all its 2 pods are down meanwhile[^]*set storageClassName to zrs[^]*Do not force/,
    );

    const stops = [keepApplying(db, objects), keepApplying(web, deployment({ replicas: 2 }))];
    const { code, output } = await rig.migrate(["--all", "-A", "--apply"]);
    const [, refusals] = await Promise.all(stops.map((stop) => stop()));
    assert.equal(code, 0, output);
    await assertMoved(db);
    await assertMoved(web, ["files"]);
    assert.deepEqual([db.fewestReady, web.fewestReady], [2, 0]);
    assert.match(refusals, /spec is immutable after creation/);
    assert.equal(await applyOnce(web, "2", "zrs"), "2");
  });

  it("lets nobody create the claim or its pod while it is missing, and says how to resume", async () => {
    const site = await rig.deploy("held", deployment());
    const args = ["migrate", "-n", "held", "deploy/web", "--apply"];
    await rig.meddle(
      args,
      (write) => /^DELETE \S*claims/.test(write),
      (running) => running.stop(),
    );
    const [claim, { spec }] = deployment();
    const pod = { metadata: { name: "extra" }, spec: spec.template.spec };
    await assert.rejects(api.create(site.at("pods"), pod), /pv-zone-fix is at work/);
    const denial = await api.create(site.pathOf(claim), claim).catch(({ message }) => message);
    const status = await rig.migrate(["--status", "-n", "held"]);
    assert.deepEqual([status.code, status.result], [1, "unfinished"]);
    assert.match((await site.migrate("deploy/web", "--cleanup", "--apply")).reason, /not finished/);
    await (
      await openTerminal(rig)
    )(/run: ([^"]*)/.exec(denial)[1]);
    await assertMoved(site, ["files"]);
  });

  it("gives no PVC to a StatefulSet that was made anew while the PVC was missing", async () => {
    for (const flags of [[], ["--rollback"]]) {
      const site = await rig.deploy(`orphaned-${flags.length}`, [statefulSet()]);
      const args = ["migrate", "-n", site.name, "sts/db", "--apply"];
      await rig.meddle(
        args,
        (write) => /^DELETE \S*claims/.test(write),
        (running) => running.stop(),
      );
      const sets = site.pathOf(statefulSet());
      await until("the PVC to go", async () => {
        return (await api.list(site.at("persistentvolumeclaims"))).length === 0;
      });
      await api.send("DELETE", `${sets}/db`, { propagationPolicy: "Orphan" });
      const { metadata } = await until("the new StatefulSet", () =>
        api.create(sets, statefulSet()),
      );

      let created;
      const { code, output } = await rig.meddle(
        [...args, ...flags],
        (write) => /^POST \S*claims/.test(write) && (created = write),
        ({ child }) => /ownerReferences":\[\{/.test(created) && child.kill("SIGKILL"),
      );
      assert.equal(code, 0, `${created}\n${output}`);
      await site.untilReady();
      rig.assertNoWriteLost(site);
      await until(
        "the new StatefulSet to own the PVC",
        async () => (await site.claim()).metadata.ownerReferences[0].uid === metadata.uid,
      );
    }
  });

  it("moves a pod's claims in one outage, keeps Retain, and shows its progress on a terminal", async () => {
    const site = await rig.deploy("pair", [statefulSet({ claims: { data: "lrs", logs: "lrs" } })]);
    await api.patch(`${PVS}/${(await site.volume()).metadata.name}`, {
      spec: { persistentVolumeReclaimPolicy: "Retain" },
    });
    const command = `'${process.execPath}' '${await cliFile()}' migrate pair/data-db-0 --apply`;
    const env = { KUBECONFIG: rig.kubeconfig, TERM: "xterm" };
    const { stdout } = await run("script", ["-qec", command, "/dev/null"], { env });
    assert.match(stdout, /0 of 2 PVCs done.*waiting for[^]*logs-db-0 migrated[^]*2 of 2 PVCs done/);
    await assertMoved(site, ["data-db-0", "logs-db-0"]);
    assert.equal(site.starts("logs-db-0").length, 2);
    assert.equal((await site.migrate("sts/db", "--cleanup", "--apply")).code, 0);
    const policyOf = async (name) => (await site.volume(name)).spec.persistentVolumeReclaimPolicy;
    assert.deepEqual(
      [await policyOf("data-db-0"), await policyOf("logs-db-0")],
      ["Retain", "Delete"],
    );
    assert.equal(rig.disksOf(site).length, 2);
  });

  it("moves an in-tree volume to the CSI driver, and deletes its disk on --cleanup", async () => {
    const place = {
      subscriptionId: SUBSCRIPTION_ID,
      resourceGroupName: "nodes",
      diskName: "in-tree",
    };
    const diskURI = rig.azure.add("Disk", {
      ...place,
      sku: { name: "Premium_LRS" },
      properties: { diskSizeGB: 8 },
    });
    await api.create(PVS, {
      metadata: { name: "in-tree" },
      spec: {
        storageClassName: "lrs",
        accessModes: ["ReadWriteOnce"],
        // Less than the disk has, as a volume that somebody wrote may say.
        capacity: { storage: "5Gi" },
        azureDisk: { kind: "Managed", diskName: "in-tree", diskURI },
      },
    });
    const site = await rig.deploy(
      "in-tree",
      deployment({ claim: { ...claimSpec("lrs", "5Gi"), volumeName: "in-tree" } }),
    );
    const { code, output } = await site.migrate("pvc/files", "--apply");
    assert.equal(code, 0, output);
    await assertMoved(site, ["files"]);
    assert.equal((await site.volume("files")).spec.capacity.storage, "8Gi");
    await until(
      "one claim",
      async () => (await api.list(site.at("persistentvolumeclaims"))).length === 1,
    );
    const cleaned = await site.migrate("pvc/files", "--cleanup", "--apply");
    assert.deepEqual(
      [cleaned.result, rig.azure.get(diskURI), await rig.leftOf(site)],
      ["cleaned", undefined, []],
      cleaned.output,
    );
  });

  it("keeps a locally redundant copy in the pod's zone, and gives it the new encryption set", async () => {
    const diskEncryptionSetID = `/subscriptions/${SUBSCRIPTION_ID}/resourceGroups/nodes/providers/Microsoft.Compute/diskEncryptionSets/keys`;
    rig.azure.resources.set(diskEncryptionSetID.toLowerCase(), {
      id: diskEncryptionSetID,
      kind: "DiskEncryptionSet",
      inputs: {},
    });
    await rig.addClass("encrypted", { skuName: "Premium_LRS", diskEncryptionSetID });
    const set = statefulSet();
    set.spec.template.spec.nodeSelector = { "topology.kubernetes.io/zone": "eastus2-3" };
    const site = await rig.deploy("keys", [set]);
    const { code, output } = await site.migrate("sts/db", "--to", "encrypted", "--apply");
    assert.equal(code, 0, output);
    const { zones, properties } = (await site.disk()).state;
    assert.deepEqual(
      [zones, properties.encryption.diskEncryptionSetId],
      [["3"], diskEncryptionSetID],
    );
    rig.assertNoWriteLost(site);
  });

  it("lets repair --evict merge the volumes of a running StatefulSet, also after a kill", async () => {
    const site = await rig.deploy(
      "split",
      [statefulSet({ replicas: 2, claims: { data: "zrs" } })],
      2,
    );
    const token = await rig.evictingToken();
    const repair = async (...args) =>
      (await rig.launch(["repair", "-n", "split", ...args], rig.plane.kubeconfigFor({ token })))
        .done;
    assert.match((await repair("sts/db", "--apply")).stdout, /refused +it is attached.*--evict/);
    assert.match(
      (await repair("-l", "app=db", "--evict")).stdout,
      /planned.*while its pod of StatefulSet\/db is down/,
    );
    const args = ["repair", "-n", "split", "sts/db", "--evict", "--apply"];
    await rig.meddle(
      args,
      (write) => /^DELETE \S*configmaps/.test(write),
      (running) => running.stop(),
      { token },
    );
    assert.deepEqual(await rig.leftOf(site), ["hold"]);
    const { code, stdout, stderr } = await repair("--all", "--evict", "--apply");
    assert.equal(code, 0, stdout + stderr);
    assert.doesNotMatch(stderr, /pvc-/);
    await assertMoved(site, CLAIMS.slice(0, 2));
    assert.deepEqual(
      [site.fewestReady, await rig.leftOf(site), rig.disksOf(site).length],
      [1, [], 2],
    );
  });

  it("works as its runbook says, with the cluster's own snapshot class on Retain", async () => {
    rig.addDiskGroup("shop-disks");
    await api.create(`${SNAPSHOTS}/volumesnapshotclasses`, {
      apiVersion: "snapshot.storage.k8s.io/v1",
      kind: "VolumeSnapshotClass",
      metadata: { name: "azure-disk-snapshots" },
      driver: "disk.csi.azure.com",
      deletionPolicy: "Retain",
      parameters: { resourceGroup: "shop-disks" },
    });
    await api.remove(`${CLASSES}/zrs`);
    await rig.addClass("managed-premium", { skuName: "Premium_LRS" });
    await rig.addClass("premium-zrs", { skuName: "Premium_ZRS" });
    const site = await threeReplicas("shop", "managed-premium");
    const runbook = openRunbook("docs/migrate.md", await openTerminal(rig.plane), {});
    await runbook.follow("Read the plan", [1]);
    await runbook.follow("Move the disks");
    await runbook.follow("Change git or Helm");
    const set = statefulSet({ replicas: 3, claims: { data: "premium-zrs" } });
    await api.create(site.pathOf(set), set);
    await runbook.follow("Delete the old disks");
    await assertMoved(site);
    assert.deepEqual(await rig.leftOf(site), []);

    await api.remove(`${CLASSES}/premium-zrs`);
    await rig.addClass("premium-zrs", { skuName: "Premium_ZRS", resourceGroup: "shop-disks" });
    const before = await Promise.all(CLAIMS.map(site.volume));
    await runbook.follow("Move an older disk into the disk group");
    await assertMoved(site);
    assert.match((await site.disk()).id, /shop-disks/);
    assert.match(
      (await site.migrate("sts/db", "--rollback")).reason,
      /discards all that was written/,
    );
    await runbook.follow("Go back");
    assert.equal(site.starts().at(-1).found, site.starts().at(-2).found);
    assert.deepEqual(
      [site.fewestReady, rig.disksOf(site).length, runbook.notFollowed()],
      [2, 6, []],
    );
    assert.match((await site.migrate("sts/db", "--apply")).reason, /--cleanup first/);
    assert.equal((await site.migrate("sts/db", "--cleanup", "--apply")).code, 0);
    await rig.assertAsBefore(site, before);
  });
});
