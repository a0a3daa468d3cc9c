import assert from "node:assert/strict";
import {
  attachment,
  claim,
  edited,
  node,
  pod,
  storageClass,
  workload,
  Z1,
  Z2,
} from "../../cli/cluster-objects";
import { until } from "../../support/until";
import { azFor } from "../harness/az";
import { startControlPlane } from "../harness/control-plane";
import { startDiskDriver } from "../harness/disk-driver";
import { PVS } from "../harness/kube-api";
import { roleOf } from "../harness/roles";
import { ATTACHER, ATTACHMENTS, startAttacherStandIn } from "../stand-ins/attacher";
import { SUBSCRIPTION_ID } from "../stand-ins/azure/types";
import { isReady } from "../stand-ins/control-loop";
import { NODES, startKubeletsStandIn, WAITS_FOR_DISK } from "../stand-ins/many-kubelets";
import {
  commandsIn,
  commandsOf,
  createAll,
  explain,
  loseNodes,
  openTerminal,
} from "./explain/operator";

const PATIENCE = 240;
const CLAIM = "data-db-0";
const RETAIN = { spec: { persistentVolumeReclaimPolicy: "Retain" } };
const NO_UID = { spec: { claimRef: { uid: null, resourceVersion: null } } };

describe("explain's remedies, pasted beside the real controllers and provisioner,", () => {
  let cluster, api, driver, kubelets, standIns, terminal, reader;
  const runs = {};

  const disksOf = (namespace) =>
    driver.azure
      .ofKind("Disk")
      .filter(({ state }) => state.tags["kubernetes.io-created-for-pvc-namespace"] === namespace)
      .map(({ id }) => id.toLowerCase());

  /** A namespace with two nodes of its own, and a workload `db` on a disk whose policy is Delete. */
  async function deploy(namespace, kind = "StatefulSet", storageClassName = "local") {
    const home = `/api/v1/namespaces/${namespace}`;
    const kubectl = (...lines) =>
      terminal(lines.map((line) => `kubectl -n ${namespace} ${line}`).join("\n"));
    const labels = { team: namespace };
    const providerID = `azure:///subscriptions/${SUBSCRIPTION_ID}/resourceGroups/nodes/providers/vm`;
    await api.create("/api/v1/namespaces", { metadata: { name: namespace } });
    await until("the account", () => api.get(`${home}/serviceaccounts/default`), PATIENCE);
    await createAll(
      api,
      ["a", "b"].map((suffix) => node(`${namespace}-${suffix}`, Z1, { labels, providerID })),
    );

    async function create(asked = {}) {
      const own = edited(claim(CLAIM, { storageClassName, ...asked }), {
        metadata: { namespace, labels },
      });
      const db = pod("db-0", kind === "StatefulSet" ? [] : [CLAIM], {
        metadata: { namespace },
        nodeSelector: labels,
      });
      const templates = kind === "StatefulSet" && {
        volumeClaimTemplates: [{ metadata: { name: "data" }, spec: own.spec }],
      };
      const owner =
        kind === "Pod" ? db : workload(kind, "db", { namespace, podSpec: db.spec, ...templates });
      await createAll(api, templates ? [owner] : [own, owner]);
    }
    const pods = () => kubelets.pods().filter(({ metadata }) => metadata.namespace === namespace);
    const claimOf = () => api.get(`${home}/persistentvolumeclaims/${CLAIM}`);
    const untilRuns = () =>
      until(
        `${namespace} to run`,
        () => pods().length === 1 && isReady(pods()[0]) && pods()[0],
        PATIENCE,
      );
    const untilVolumeIs = (phase) =>
      until(
        `${volume} to be ${phase}`,
        async () => (await api.get(path)).status.phase === phase,
        PATIENCE,
      );

    await create();
    const { spec } = await untilRuns();
    const volume = (await claimOf()).spec.volumeName;
    const path = `${PVS}/${volume}`;
    const [disk] = disksOf(namespace);

    const remedyFor = (pattern) =>
      until(
        `${pattern} in ${namespace}`,
        async () => {
          const findings = [
            ...(await explain("-n", namespace, "--kubeconfig", reader)).values(),
          ].flat();
          const found = findings.find(({ message }) => pattern.test(message));
          return (found ?? assert.fail(JSON.stringify(findings))).remedy.replaceAll(
            reader,
            cluster.kubeconfig,
          );
        },
        PATIENCE,
      );

    return {
      kubectl,
      create,
      claimOf,
      pods,
      volume,
      disk,
      nodeName: spec.nodeName,
      remedyFor,
      untilRuns,
      patchVolume: (patch) => api.patch(path, patch),
      follow: async (pattern) => terminal(commandsIn(await remedyFor(pattern)).join("\n")),
      /** Leaves the volume Released. */
      async removeWorkload() {
        await api.patch(path, RETAIN);
        await kubectl(`delete ${kind} db --cascade=foreground`, `delete pvc ${CLAIM}`);
        await untilVolumeIs("Released");
      },
      /** The pod runs on its first disk, Azure has `count` disks, and explain has no more to say. */
      async endsWell(count = 1) {
        await untilVolumeIs("Bound");
        await until(
          `${namespace} to be whole`,
          async () => {
            const { metadata, spec, status } = await claimOf();
            const bound = await api.get(`${PVS}/${spec.volumeName}`);
            assert.deepEqual(
              [
                status.phase,
                metadata.deletionTimestamp,
                bound.metadata.deletionTimestamp,
                bound.spec.csi.volumeHandle.toLowerCase(),
              ],
              ["Bound", undefined, undefined, disk],
            );
            return true;
          },
          PATIENCE,
        );
        await untilRuns();
        await terminal(`pv-zone-fix explain -n ${namespace}`);
        assert.equal(disksOf(namespace).length, count);
        assert.ok(disksOf(namespace).includes(disk));
      },
    };
  }

  const afterDeleting = (kind, what, pattern) => async (name) => {
    const db = await deploy(name, kind);
    await db.kubectl(`delete ${what.replace("VOLUME", db.volume)} --wait=false`);
    await db.follow(pattern);
    await db.endsWell();
    return db;
  };

  /** A new StatefulSet whose claim passes the old volume over, and whose pod has no node yet. */
  const beforeTheEmptyDisk = (patch, asked, pattern) => async (name) => {
    const db = await deploy(name);
    await db.removeWorkload();
    await db.patchVolume(patch);
    await db.kubectl(`cordon -l team=${name}`);
    await db.create(asked);
    await db.follow(pattern);
    await db.kubectl(`uncordon -l team=${name}`);
    await db.endsWell();
  };
  const LARGER = { resources: { requests: { storage: "20Gi" } } };

  const SCENARIOS = {
    "a StatefulSet's claim that is being deleted": afterDeleting(
      "StatefulSet",
      `pvc/${CLAIM}`,
      /claim .* is being deleted/,
    ),
    async "a Deployment's claim that is being deleted, with its labels"(name) {
      const db = await afterDeleting(
        "Deployment",
        `pvc/${CLAIM}`,
        /claim .* is being deleted/,
      )(name);
      assert.deepEqual((await db.claimOf()).metadata.labels, { team: name });
    },
    "a volume that is being deleted": afterDeleting(
      "StatefulSet",
      "pv/VOLUME",
      /volume .* is being deleted/,
    ),
    "a bare pod's claim and volume that are both being deleted": afterDeleting(
      "Pod",
      `pvc/${CLAIM} pv/VOLUME`,
      /claim .* is being deleted/,
    ),
    "a new claim beside its Released volume": beforeTheEmptyDisk({}, {}, /it is Released/),
    "a reserved volume that is too small": beforeTheEmptyDisk(NO_UID, LARGER, /asks for 20Gi/),
    "a reserved volume with another access mode": beforeTheEmptyDisk(
      NO_UID,
      { accessModes: ["ReadWriteOncePod"] },
      /asks for ReadWriteOncePod/,
    ),

    async "a claim that has got an empty disk"(name) {
      const db = await deploy(name);
      await db.removeWorkload();
      await db.patchVolume(NO_UID);
      await db.create(LARGER);
      await db.untilRuns();
      await db.follow(/is bound to another volume/);
      await db.endsWell(2);
      assert.equal(driver.azure.get(db.disk).state.properties.diskSizeGB, 20);
    },

    async "a missing claim whose volume is left"(name) {
      const db = await deploy(name, "Deployment");
      await db.patchVolume(RETAIN);
      await db.kubectl(`delete pvc ${CLAIM} --wait=false`, "delete pod --all");
      await db.follow(/does not exist, though the volume/);
      await db.endsWell();
    },

    async "a Lost claim whose volume is gone"(name) {
      const db = await deploy(name);
      await db.patchVolume(RETAIN);
      await db.kubectl(`delete pv ${db.volume} --wait=false`);
      await db.patchVolume({ metadata: { finalizers: null } });
      const [repair, ...otherwise] = commandsIn(await db.remedyFor(/is Lost/));
      await terminal(repair, [1, 2]);
      await terminal(otherwise.join("\n"));
      await db.endsWell();
    },

    async "a Lost claim whose volume lacks its UID"(name) {
      const db = await deploy(name);
      await db.patchVolume(NO_UID);
      await db.follow(/is Lost/);
      await db.endsWell();
    },

    async "a pod that must leave its node, and owns its claim"(name) {
      const db = await deploy(name, "Pod");
      const { uid } = db.pods()[0].metadata;
      const ownerReferences = [{ apiVersion: "v1", kind: "Pod", name: "db-0", uid }];
      const home = `/api/v1/namespaces/${name}`;
      await api.patch(`${home}/persistentvolumeclaims/${CLAIM}`, { metadata: { ownerReferences } });
      await api.patch(`${NODES}/${db.nodeName}`, {
        metadata: { labels: { "karpenter.azure.com/sku-storage-premium-capable": "false" } },
      });
      await holdBack(name);
      const [now, later] = (await db.remedyFor(/cannot attach Premium/)).split("Once the pod runs");
      await terminal(commandsIn(now).join("\n"));
      await until(
        "another node",
        () => (db.pods()[0].spec.nodeName ?? db.nodeName) !== db.nodeName,
        PATIENCE,
      );
      await letRun(name);
      await terminal(commandsIn(later).join("\n"));
      await db.endsWell();
    },

    async "a dead node whose pod's claim is being deleted"(name) {
      const db = await deploy(name);
      await db.kubectl(`delete pvc ${CLAIM} --wait=false`);
      await loseNodes(api, [await api.get(`${NODES}/${db.nodeName}`)]);
      await db.follow(/still held by the node/);
      await until(
        "another node",
        () => (db.pods()[0].spec.nodeName ?? db.nodeName) !== db.nodeName,
        PATIENCE,
      );
      await db.endsWell();
    },

    async "a Premium SSD v2 volume with a cache"(name) {
      const db = await deploy(name);
      // As somebody would write it. The driver itself turns the cache off.
      const { metadata, spec } = await api.get(`${PVS}/${db.volume}`);
      await db.removeWorkload();
      await db.kubectl(`delete pv ${db.volume}`);
      const csi = {
        ...spec.csi,
        volumeAttributes: { skuName: "PremiumV2_LRS", cachingMode: "ReadOnly" },
      };
      await api.create(PVS, {
        metadata: { name: db.volume, annotations: metadata.annotations },
        spec: { ...spec, csi, claimRef: { namespace: name, name: CLAIM } },
      });
      await db.create();
      await db.untilRuns();
      await holdBack(name);
      await failToAttach(db, db.pods()[0].spec.nodeName, {
        attached: false,
        attachError: { message: "ERROR CODE: InvalidParameter" },
      });
      await db.follow(/could not attach/);
      assert.equal(
        (await api.get(`${PVS}/${db.volume}`)).spec.csi.volumeAttributes.cachingMode,
        "None",
      );
      await letRun(name);
      await db.endsWell();
    },

    async "a local disk, of which migrate makes a copy"(name) {
      const db = await deploy(name);
      driver.azure.get(db.disk).data = "orders";
      await createAll(api, [node(`${name}-c`, Z2, { labels: { team: name } })]);
      const ask = `pv-zone-fix explain sts/db -n ${name} --zone-loss`;
      const command = commandsOf(await terminal(ask, [1]));
      assert.match(await terminal(command, [1]), /--apply/);
      await terminal(`${command} --apply`);
      await db.untilRuns();
      assert.doesNotMatch(await terminal(ask), /Released/);
      assert.deepEqual(
        disksOf(name).map((id) => driver.azure.get(id).data),
        ["orders", "orders"],
      );
    },

    async "a disk that does not detach from a node that is gone"(name) {
      const db = await deploy(name);
      await holdBack(name);
      const path = await failToAttach(db, "gone", {
        attached: true,
        detachError: { message: "no such instance" },
      });
      await api.remove(path);
      await db.follow(/could not detach it/);
      assert.equal(await api.find(path), undefined);
      await letRun(name);
      await db.endsWell();
    },
  };

  /** The kubelets' stand-in knows no attachments, so a test says when a pod waits for one. */
  async function holdBack(namespace) {
    const path = `/api/v1/namespaces/${namespace}/pods/db-0`;
    await api.patch(path, { metadata: { annotations: WAITS_FOR_DISK } });
    await api.patch(`${path}/status`, { status: { phase: "Pending", conditions: [] } });
  }
  const letRun = (namespace) =>
    api.patch(`/api/v1/namespaces/${namespace}/pods/db-0`, { metadata: { annotations: null } });

  async function failToAttach({ volume }, nodeName, status) {
    const object = edited(attachment(volume, nodeName), { metadata: { finalizers: [ATTACHER] } });
    await createAll(api, [object]);
    const path = `${ATTACHMENTS}/${object.metadata.name}`;
    await api.patch(`${path}/status`, { status });
    return path;
  }

  // They mostly wait for the volume controller, at its default pace, so they all run at once.
  before(async () => {
    cluster = await startControlPlane({ resync: "15s" });
    ({ api } = cluster);
    kubelets = startKubeletsStandIn(api);
    await createAll(api, [
      node("system", Z2),
      storageClass("zrs"),
      storageClass("local", { parameters: { skuName: "Premium_LRS" } }),
    ]);
    driver = await startDiskDriver(cluster, undefined, { snapshots: true });
    const az = azFor(driver.azure);
    standIns = [kubelets, az, startAttacherStandIn(api)];
    terminal = await openTerminal(cluster, az);
    reader = await roleOf(cluster, "explain");
    for (const [index, [what, run]] of Object.entries(SCENARIOS).entries()) {
      runs[what] = run(`team-${index}`).then(
        () => undefined,
        (error) => error,
      );
    }
  });
  after(async () => {
    for (const part of [driver, ...standIns]) await part.stop();
    await cluster.stop();
  });

  for (const what of Object.keys(SCENARIOS)) {
    it(`leave the pod with its data for ${what}`, async () => assert.ifError(await runs[what]));
  }

  it("have deleted no disk", () => {
    assert.deepEqual(driver.azure.deletions(), []);
  });
});
