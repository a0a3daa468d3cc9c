import assert from "node:assert/strict";
import { until } from "../../support/until";
import { diskVolume, splitTerms } from "../../volumes/cases";
import { ADMISSION, PVS } from "../harness/kube-api";
import {
  budget,
  claimSpec,
  deployment,
  podSpec,
  startMigrateRig,
  statefulSet,
} from "../harness/migrate-rig";
import { tokenFor } from "../harness/roles";

const OPERATOR = {
  apiVersion: "example.com/v1",
  kind: "Database",
  name: "orders",
  uid: "1",
  controller: true,
};

describe("migrate's plan and refusals", () => {
  let rig, api;
  before(async () => {
    ({ api } = rig = await startMigrateRig());
    rig.addDiskGroup("kept");
    await rig.addClass("v2", { skuName: "PremiumV2_LRS" });
    await rig.addClass("xfs", { skuName: "Premium_LRS", fsType: "xfs" });
    await rig.addClass("lrs-kept", { skuName: "Premium_LRS", resourceGroup: "kept" });
    await rig.addClass("standard", { skuName: "StandardSSD_LRS" });
    await rig.addClass(
      "at-once",
      { skuName: "StandardSSD_ZRS" },
      { volumeBindingMode: "Immediate" },
    );
    await rig.addClass("standard-zrs", { skuName: "StandardSSD_ZRS" });
  });
  after(() => rig.stop());

  async function assertRefused({ name }, reason, args = [], token = undefined) {
    const all = ["migrate", "-n", name, "--all", "--apply", ...args];
    const { code, output, writes } = await rig.meddle(all, () => false, undefined, { token });
    assert.match(output, reason);
    assert.deepEqual([code, writes], [2, 0]);
  }
  const inClass = (data) => [statefulSet({ claims: { data } })];
  const patchClaim = (metadata) => (site) =>
    api.patch(site.at("persistentvolumeclaims/data-db-0"), { metadata });
  const untilCounted = (name) => (site) =>
    until(
      "the budget",
      async () =>
        (await api.get(site.at(`poddisruptionbudgets/${name}`, "/apis/policy/v1"))).status
          .currentHealthy > 0,
    );

  const CASES = {
    "4096-byte sectors": { objects: inClass("v2"), reason: /4096-byte sectors/ },
    "another file system": {
      objects: inClass("xfs"),
      args: ["--to", "zrs"],
      reason: /file system is xfs/,
    },
    "a disk that no class keeps": {
      objects: inClass("lrs-kept"),
      reason: /Create one with skuName Premium_ZRS, resourceGroup kept/,
    },
    "a choice between classes": {
      objects: inClass("standard"),
      reason: /at-once, standard-zrs. Choose one with --to/,
    },
    "a class that is not there": {
      args: ["--to", "premium-zrs"],
      reason: /no storage class premium-zrs. The cluster has: at-once/,
    },
    "a claim whose pod has another that is refused": {
      objects: [statefulSet({ claims: { data: "lrs", logs: "v2" } })],
      reason: /data-db-0 refused: its pod also has the PVC logs-db-0/,
    },
    "a budget that never allows an eviction": {
      objects: [statefulSet(), budget({ minAvailable: 1 })],
      spoil: untilCounted("db"),
      reason: /PodDisruptionBudget db never allows/,
    },
    "a budget that never allows all of a Deployment's pods to be down": {
      objects: [deployment({ replicas: 2 }), budget({ maxUnavailable: 1 }, "web")],
      ready: 2,
      spoil: untilCounted("web"),
      reason: /more than 1 of its pods to be down, and this takes 2/,
    },
    "a pod without a controller": {
      objects: [
        deployment()[0],
        { apiVersion: "v1", kind: "Pod", metadata: { name: "bare" }, spec: podSpec("files") },
      ],
      reason: /pod bare has no controller/,
    },
    "an unknown finalizer": {
      spoil: patchClaim({ finalizers: ["example.com/keep"] }),
      reason: /unknown finalizer example.com/,
    },
    "a claim that Flux would replace": {
      spoil: patchClaim({ annotations: { "kustomize.toolkit.fluxcd.io/force": "Enabled" } }),
      reason: /replace it with an empty one/,
    },
    "a free volume that the new claim could get": {
      spoil: () =>
        api.create(PVS, diskVolume("free", splitTerms(), { storageClassName: "at-once" })),
      args: ["--to", "at-once"],
      reason: /free volume free in place of the copy/,
    },
    "a volume that a repair holds": {
      spoil: async (site) =>
        api.patch(`${PVS}/${(await site.volume()).metadata.name}`, {
          metadata: { annotations: { "pv-zone-fix/held": "{}" } },
        }),
      reason: /a repair holds its volume/,
    },
    "a quota without room in the new class": {
      spoil: (site) => limit(site, "zrs.storageclass.storage.k8s.io/requests.storage", "1Gi"),
      reason: /not take the new PVC.*exceeded quota/,
    },
  };
  for (const [
    index,
    [what, { objects = inClass("lrs"), ready, spoil, args, reason }],
  ] of Object.entries(CASES).entries()) {
    it(`refuses ${what}, before any write`, async () => {
      const site = await rig.deploy(`case-${index}`, objects, ready);
      await spoil?.(site);
      await assertRefused(site, reason, args);
    });
  }

  async function limit(site, resource, amount) {
    await api.create(site.at("resourcequotas"), {
      metadata: { name: "quota" },
      spec: { hard: { [resource]: amount } },
    });
    await until(
      "the quota",
      async () => (await api.get(site.at("resourcequotas/quota"))).status.used,
    );
  }

  it("refuses without one of the role's rights, and where the old claim could not come back", async () => {
    const site = await rig.deploy("rules", inClass("lrs"));
    const token = await tokenFor(
      rig.plane,
      "migrate",
      ({ resources }) => resources[0] !== "pods/eviction",
    );
    await assertRefused(site, /lack the right to create pods\/eviction/, [], token);

    const metadata = { name: "no-lrs" };
    const resourceRules = [
      {
        apiGroups: [""],
        apiVersions: ["v1"],
        resources: ["persistentvolumeclaims"],
        operations: ["CREATE"],
      },
    ];
    const validations = [
      { expression: "request.namespace != 'rules' || object.spec.storageClassName != 'lrs'" },
    ];
    await api.create(`${ADMISSION}/validatingadmissionpolicies`, {
      metadata,
      spec: { matchConstraints: { resourceRules }, validations },
    });
    await api.create(`${ADMISSION}/validatingadmissionpolicybindings`, {
      metadata,
      spec: { policyName: "no-lrs", validationActions: ["Deny"] },
    });
    await until("the denial", () =>
      api
        .create(site.at("persistentvolumeclaims?dryRun=All"), { metadata, spec: claimSpec() })
        .then(
          () => false,
          () => true,
        ),
    );
    await assertRefused(site, /not take the old PVC back.*no-lrs/);
  });

  it("moves an operator's workload only when told to, also under a quota that is full", async () => {
    const site = await rig.deploy("operator", [
      { ...statefulSet(), metadata: { name: "db", ownerReferences: [OPERATOR] } },
    ]);
    await limit(site, "persistentvolumeclaims", "1");
    await assertRefused(site, /managed by the Database orders.*--allow-operator/);
    const { code, output } = await site.migrate("--all", "--apply", "--allow-operator");
    assert.equal(code, 0, output);
    rig.assertNoWriteLost(site);
  });

  it("warns when the copy would die with the cluster, and cleans up only while that is in use", async () => {
    const site = await rig.deploy("leftover", deployment({ claim: claimSpec("lrs-kept") }));
    const old = await site.volume("files");
    const args = ["deploy/web", "--to", "zrs"];
    assert.match((await site.migrate(...args)).notes.join(), /Warning .* deleted with the cluster/);
    assert.equal((await site.migrate(...args, "--apply")).code, 0);

    await api.create(PVS, {
      metadata: { name: "twin" },
      spec: { ...old.spec, claimRef: undefined },
    });
    await assertRefused(site, /the volume twin also names the disk/, ["--cleanup"]);
    await api.patch(`${PVS}/twin`, { spec: { persistentVolumeReclaimPolicy: "Retain" } });
    await api.remove(`${PVS}/twin`);
    await api.remove(site.at("deployments/web", "/apis/apps/v1"));
    await until(
      "the pod and the twin to go",
      async () => site.pods().length === 0 && !(await api.find(`${PVS}/twin`)),
    );
    await assertRefused(site, /no Ready pod uses the PVC files/, ["--cleanup"]);
    assert.equal((await site.migrate("--all", "--cleanup", "--allow-unused")).result, "planned");
    await api.remove(site.at("persistentvolumeclaims/files"));
    await assertRefused(site, /no longer has the volume/, ["--cleanup", "--allow-unused"]);
    await assertRefused(site, /has been deleted since/, ["--rollback"]);
    assert.equal(rig.disksOf(site).length, 2);
  });

  it("keeps repair from a volume that it holds", async () => {
    const site = await rig.deploy("both", inClass("zrs"));
    const args = ["migrate", "both/data-db-0", "--to", "standard-zrs", "--apply"];
    await rig.meddle(
      args,
      (write) => /^PATCH \S*persistentvolumes/.test(write),
      (running) => running.stop(),
    );
    const { stdout } = await (
      await rig.launch(["repair", "both/data-db-0", "--evict", "--apply"])
    ).done;
    assert.match(stdout, /refused +a migration holds it/);
    assert.equal((await site.migrate("sts/db", "--apply")).result, "migrated");
  });
});
