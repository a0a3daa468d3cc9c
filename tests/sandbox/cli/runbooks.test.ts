import assert from "node:assert/strict";
import {
  attachment,
  pool,
  storageClass,
  wants,
  workload,
  Z1,
  Z2,
  Z3,
  ZONE,
} from "../../cli/cluster-objects";
import { until } from "../../support/until";
import { CSI_ZONE, termsOf } from "../../volumes/cases";
import { NODES, startKubeletsStandIn } from "../stand-ins/many-kubelets";
import { createAll, explain, loseNodes, openTerminal } from "./explain/operator";
import { openRunbook } from "../harness/runbook";
import { startSnapshotsStandIn } from "../stand-ins/snapshots";
import { addNode } from "../harness/cluster";
import { startControlPlane } from "../harness/control-plane";
import { startDiskDriver } from "../harness/disk-driver";
import { KWOK_CLASS, NODE_POOLS, startKarpenter } from "../harness/karpenter";
import { PVS } from "../harness/kube-api";

const SHOP = "/api/v1/namespaces/shop";
const VOLUME = "pvc-0a1b2c3d";
const FOUND = [1];

describe("the runbooks for pods and their disks, followed in turn on one StatefulSet", () => {
  let cluster, api, driver, karpenter, standIns, terminal, runbook, follow, localVolume;
  const names = {};

  const takeSnapshot = () =>
    openRunbook("docs/disks.md", terminal, names).follow("Take a snapshot");
  const volumeOfDb = async () =>
    (await api.get(`${SHOP}/persistentvolumeclaims/data-db-0`)).spec.volumeName;
  const nodeOfDb = async () =>
    api.get(`${NODES}/${(await api.get(`${SHOP}/pods/db-0`)).spec.nodeName}`);
  const diskOf = async (volume) =>
    driver.azure.get((await api.get(`${PVS}/${volume}`)).spec.csi.volumeHandle)?.state;

  before(async () => {
    cluster = await startControlPlane();
    ({ api } = cluster);
    terminal = await openTerminal(cluster);
    runbook = openRunbook("docs/pending-pod.md", terminal, names);
    ({ follow } = runbook);
    standIns = [startKubeletsStandIn(api), await startSnapshotsStandIn(api)];
    await addNode(api, "system", {
      zone: Z2,
      taints: [{ key: "CriticalAddonsOnly", effect: "NoSchedule" }],
    });
    driver = await startDiskDriver(cluster);
    karpenter = await startKarpenter(cluster, "1.12.1");

    await api.create("/api/v1/namespaces", { metadata: { name: "shop" } });
    const template = {
      metadata: { name: "data" },
      spec: {
        storageClassName: "local",
        accessModes: ["ReadWriteOnce"],
        resources: { requests: { storage: "8Gi" } },
      },
    };
    await createAll(api, [
      storageClass("premium-zrs"),
      storageClass("local", {
        parameters: { skuName: "Premium_LRS" },
        volumeBindingMode: "Immediate",
        allowedTopologies: [{ matchLabelExpressions: [{ key: CSI_ZONE, values: [Z2] }] }],
      }),
      pool("general", [wants(ZONE, "In", Z1)], { nodeClassRef: KWOK_CLASS }),
    ]);
    await createAll(api, [
      workload("StatefulSet", "db", { namespace: "shop", volumeClaimTemplates: [template] }),
    ]);
    localVolume = names[VOLUME] = await until("the disk", volumeOfDb, 120);
    await until("the pod to be stuck on its disk", async () =>
      (await explain("-A", "--kubeconfig", cluster.kubeconfig))
        .get("db-0")[0]
        .message.includes(`are in ${Z1}`),
    );
  });
  after(async () => {
    for (const part of [karpenter, driver, ...standIns]) await part.stop();
    await cluster.stop();
  });

  it("gets a stuck pod its node", async () => {
    await follow("Ask why", FOUND);
    await follow("Run the remedy");
    await follow("Check");
  });

  it("moves a disk from LRS to ZRS, and keeps the old one", async () => {
    await follow("Beforehand, find the pods that could not move", FOUND);
    await follow("Note the volume and its size");
    await follow("Keep the old disk");
    await follow("Stop a pod");
    await takeSnapshot();
    await follow("Create the claim again from the snapshot");
    await until(
      "the old volume to be released",
      async () => (await api.get(`${PVS}/${localVolume}`)).status.phase === "Released",
    );
    // Azure's stand-in has no snapshots for the real driver to restore.
    await driver.stop();
    await follow("Start a pod");
    await follow("Start the pod and check");

    names[VOLUME] = await volumeOfDb();
    assert.notEqual(names[VOLUME], localVolume);
    assert.equal((await diskOf(localVolume)).sku.name, "Premium_LRS");
  });

  it("merges the new volume, which is split", async () => {
    names["data-db-0-copy"] = "second-copy";
    await follow("Count the nodes in each zone");
    await follow("Find the split volumes", FOUND);
    await follow("Read the plan", FOUND);
    await follow("Stop a pod");
    await takeSnapshot();
    await follow("Repair");
    await follow("Start a pod");
    assert.equal(termsOf(await api.get(`${PVS}/${await volumeOfDb()}`)).length, 1);
  });

  it("moves the pod out of a lost zone", async () => {
    await api.patch(`${NODE_POOLS}/general`, {
      spec: { template: { spec: { requirements: [wants(ZONE, "In", Z1, Z2, Z3)] } } },
    });
    const node = await nodeOfDb();
    const { name, labels } = node.metadata;
    names["aks-general-x7k2p"] = name;
    await createAll(api, [attachment(names[VOLUME], name)]);
    await karpenter.stop();
    await loseNodes(
      api,
      (await api.list(NODES)).filter(({ metadata }) => metadata.labels[ZONE] === labels[ZONE]),
    );
    karpenter = await startKarpenter(cluster, "1.12.1", { lostZone: labels[ZONE] });

    await follow("In the outage, find the disks that dead nodes hold", FOUND);
    await follow("Make sure that the VM is off");
    await follow("Release the node");
    await until(
      "a node in another zone",
      async () => (await nodeOfDb()).metadata.labels[ZONE] !== labels[ZONE],
      120,
    );
    await follow("Afterwards");
  });

  it("goes back to the old disk", async () => {
    await karpenter.stop();
    await terminal("kubectl delete volumeattachments --all");
    await addNode(api, "recovered", { zone: Z2 });
    names[VOLUME] = localVolume;
    await follow("Stop a pod");
    await follow("If you need to go back");
    await follow("Start a pod");
    assert.equal(await volumeOfDb(), localVolume);
  });

  it("has no other commands", () => assert.deepEqual(runbook.notFollowed(), []));
});
