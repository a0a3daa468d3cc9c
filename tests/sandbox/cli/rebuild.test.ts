import assert from "node:assert/strict";
import { basename } from "node:path";
import { DRIVER, pod, workload } from "../../cli/cluster-objects";
import { runCli } from "../../cli/run-cli";
import { until } from "../../support/until";
import { diskVolume } from "../../volumes/cases";
import { commandIn } from "../harness/advice";
import { PVS } from "../harness/kube-api";
import { roleOf, tokenFor } from "../harness/roles";
import { openRunbook } from "../harness/runbook";
import { SHOP } from "../harness/stateful-set";
import { untilPhase } from "../harness/workloads";
import { openSite } from "./rebuild/site";
import { CLASSES, HELM_MARKS, statefulSet, workloads } from "./rebuild/team";

const CLAIMS = `${SHOP}/persistentvolumeclaims`;
const APPLY = "kubectl apply --server-side --field-manager=pv-zone-fix -f restore.yaml";
const FOUND = [1];
const IN_GIT = workloads("16Gi");
/** Its disk is of AKS's own class, and is left to go with the cluster. */
const LOST = "data-cache-0";
const SURVIVORS = Object.keys(IN_GIT).filter((name) => name !== LOST);

const warnedOf = (output) =>
  output.match(/(?<=do not deploy the workload of the claim shop\/)\S+/g) ?? [];

// One team's three clusters, in order.
describe("a rebuild, with the real driver", () => {
  let site, runbook;
  /** Each claim and its volume, as they were in the first cluster. */
  const had = {};
  const diskItHad = (name) => had[name].volume.spec.csi.volumeHandle;
  const scale = (name, replicas) =>
    site.terminal(`kubectl scale sts ${name} -n shop --replicas=${replicas}`);

  /** The sandbox has no CSI resizer, so this writes what that one would. */
  async function expand(name, gibibytes) {
    const size = { storage: `${gibibytes}Gi` };
    await site.api.patch(`${CLAIMS}/${name}`, { spec: { resources: { requests: size } } });
    const { metadata, spec } = await site.volumeOf(name);
    await site.terminal(`az disk update --ids ${spec.csi.volumeHandle} --size-gb ${gibibytes}`);
    await site.api.patch(`${PVS}/${metadata.name}`, { spec: { capacity: size } });
    await site.api.patch(`${CLAIMS}/${name}/status`, { status: { capacity: size } });
  }

  async function stop(name) {
    await scale(name, 0);
    await until("the pod to go", async () => !(await site.api.find(`${SHOP}/pods/${name}-0`)));
  }

  /** Leaves the StatefulSet stopped, and its volume Released. */
  async function deleteClaimOf(name) {
    const { metadata } = await site.volumeOf(`data-${name}-0`);
    await stop(name);
    await site.terminal(`kubectl delete pvc data-${name}-0 -n shop`);
    await untilPhase(site.api, `${PVS}/${metadata.name}`, "Released");
  }

  const start = (name) => scale(name, 1).then(() => site.untilRuns(name));

  async function deployAndExpectOwnDisks(names) {
    const writes = site.diskWrites();
    await site.deploy([...CLASSES, ...names.flatMap((name) => IN_GIT[name])]);
    for (const name of names) assert.equal(await site.diskOf(name), diskItHad(name), name);
    assert.deepEqual(site.diskWrites(), writes);
  }

  async function risksByClaim(kubeconfig) {
    const { stdout, stderr } = await runCli(["audit", "-o", "json", "--kubeconfig", kubeconfig]);
    const { disks } = JSON.parse(stdout);
    const claimsWith = (risk) =>
      disks.filter(({ risks }) => risks.includes(risk)).map(({ claim }) => claim);
    return { disks, stderr, claimsWith };
  }

  before(async () => {
    site = await openSite();
    runbook = openRunbook("docs/disks.md", site.terminal, {});
    await site.newCluster();
    await site.deploy([...CLASSES, ...Object.values(workloads("8Gi")).flat()]);
    await expand("data-expanded-0", 32);
    await deleteClaimOf("again");
    await start("again");
    await until(
      "an owner",
      async () => (await site.claim("data-owned-0")).metadata.ownerReferences,
    );
  });
  after(() => site.close());

  it("starts with an audit that names the disk of AKS's own class, with the documented role", async () => {
    const { disks, claimsWith } = await risksByClaim(await roleOf(site.plane, "audit"));
    assert.equal(disks.length, site.azure.ofKind("Disk").length);
    assert.deepEqual(["dies-with-cluster", "zonal", "unclaimed", "unknown"].map(claimsWith), [
      ["shop/data-archive-0", `shop/${LOST}`],
      ["shop/data-archive-0", `shop/${LOST}`, "shop/data-moved-0"],
      ["shop/data-again-0"],
      [],
    ]);
    const dump = "kubectl get pv,pvc,nodes -A -o yaml | pv-zone-fix audit -f - -o json 2>/dev/null";
    assert.deepEqual(JSON.parse(await site.terminal(dump, FOUND)), { disks });
  });

  it("has an audit that takes a static volume of a known disk for that disk", async () => {
    const csi = { driver: DRIVER, volumeHandle: await site.diskOf(LOST) };
    await site.api.create(PVS, diskVolume("static", null, { csi }));
    const { disks } = await risksByClaim(site.plane.kubeconfig);
    await site.api.remove(`${PVS}/static`);
    assert.partialDeepStrictEqual(
      disks.filter(({ id }) => id === csi.volumeHandle),
      [{ claim: `shop/${LOST}`, sku: "StandardSSD_LRS", otherVolumes: ["static"] }],
    );
    await until("the volume to go", async () => !(await site.api.find(`${PVS}/static`)));
  });

  it("has an audit that cannot tell, and says why, without the right to list nodes", async () => {
    const token = await tokenFor(site.plane, "audit", ({ resources }) => resources[0] !== "nodes");
    const { disks, stderr, claimsWith } = await risksByClaim(site.plane.kubeconfigFor({ token }));
    assert.equal(claimsWith("unknown").length, disks.filter(({ kept }) => !kept).length);
    assert.match(stderr, /^note: it is forbidden to list nodes.*\nAzure disks/);
  });

  it("has an audit whose steps lead to migrate, and to which the disks that it keeps are no risk", async () => {
    const said = await site.terminal("pv-zone-fix audit", FOUND);
    // Among this team's classes none is the obvious one, so the plan asks for --to.
    const plan = await site.terminal(commandIn(said, "pv-zone-fix migrate --all"), [2]);
    assert.deepEqual(plan.match(/data-\S+(?=.*--to)/g), ["data-archive-0", LOST, "data-moved-0"]);
    const move = commandIn(said, "pv-zone-fix migrate shop/").replace("CLASS", "premium-zrs");
    await site.terminal(`${move} shop/data-moved-0 --apply`);
    const { disks, claimsWith } = await risksByClaim(site.plane.kubeconfig);
    assert.deepEqual(
      disks.filter(({ kept }) => kept).map(({ claim, risks }) => [claim, risks]),
      [
        ["shop/data-archive-0", []],
        ["shop/data-moved-0", []],
      ],
    );
    assert.deepEqual(["dies-with-cluster", "zonal"].flatMap(claimsWith), [
      `shop/${LOST}`,
      `shop/${LOST}`,
    ]);
  });

  it("gives each claim the disk that it had, as it had it, and makes no new one", async () => {
    for (const name of SURVIVORS) {
      had[name] = { claim: await site.claim(name), volume: await site.volumeOf(name) };
    }
    await runbook.follow("Audit the disks and save their claims", [0, 1]);
    await site.newCluster();
    await site.terminal("az disk list --resource-group shop-disks --output json > disks.json");
    const said = await site.terminal(
      "pv-zone-fix adopt saved.yaml disks.json > restore.yaml",
      FOUND,
    );
    assert.deepEqual(warnedOf(said), [LOST]);
    assert.doesNotMatch(said, /Assumed|was saved\./);
    await site.terminal(APPLY);
    await deployAndExpectOwnDisks(SURVIVORS);

    for (const name of SURVIVORS) {
      const [claim, volume] = [await site.claim(name), await site.volumeOf(name)];
      const { claimRef, nodeAffinity } = volume.spec;
      assert.deepEqual(claim.spec, had[name].claim.spec);
      assert.deepEqual(claim.status.capacity, had[name].claim.status.capacity);
      assert.deepEqual(volume.spec, {
        ...had[name].volume.spec,
        persistentVolumeReclaimPolicy: "Retain",
        claimRef,
        nodeAffinity,
      });
    }
    assert.partialDeepStrictEqual((await site.claim("uploads")).metadata, HELM_MARKS);
    await runbook.follow("Deploy the workloads and audit again");
    await site.terminal("pv-zone-fix audit");
  });

  it("lets a StatefulSet own its claim again, and can be applied a second time", async () => {
    const { metadata } = await site.api.get("/apis/apps/v1/namespaces/shop/statefulsets/owned");
    const owners = async () => (await site.claim("data-owned-0")).metadata.ownerReferences;
    assert.equal((await until("an owner", owners))[0].uid, metadata.uid);
    const volumes = await site.api.list(PVS);
    await site.terminal(APPLY);
    assert.deepEqual(
      (await site.api.list(PVS)).map(({ spec }) => spec),
      volumes.map(({ spec }) => spec),
    );
  });

  it("works from the disk list alone, and names each workload that has to wait", async () => {
    await site.newCluster();
    await runbook.follow("If nothing was saved", FOUND);
    const adopt = "pv-zone-fix adopt --claims disks.json > restore.yaml";
    const said = await site.terminal(adopt, FOUND);
    const waiting = warnedOf(said);
    assert.deepEqual(waiting.toSorted(), ["data-again-0", "data-moved-0"]);
    assert.match(said, /Assumed for \d+ claims: .*ReadWriteOnce, .*Filesystem, .*ext4/);
    assert.match(said, /one whose disk was deleted with the cluster, gets an empty disk/);
    await site.terminal(APPLY);
    await deployAndExpectOwnDisks(SURVIVORS.filter((name) => !waiting.includes(name)));

    const preferred = waiting.map((name) => `--prefer ${basename(diskItHad(name))}`);
    await site.terminal(`${adopt} ${preferred.join(" ")}\n${APPLY}`);
    await deployAndExpectOwnDisks(SURVIVORS);
  });

  it("leaves a disk from which a snapshot can be taken and restored", async () => {
    site.azure.get(diskItHad("data-db-0")).data = "orders";
    await runbook.follow("Take a snapshot");
    await runbook.follow("Restore a snapshot");
    const podSpec = pod("reader", ["data-db-0-restored"]).spec;
    await site.deploy([workload("Deployment", "reader", { namespace: "shop", podSpec })]);
    assert.equal(site.azure.get(await site.diskOf("data-db-0-restored")).data, "orders");
  });

  describe("audit's steps for an unclaimed disk give it back, and delete no disk", () => {
    async function assertGivenBack(name, disk) {
      const writes = site.diskWrites();
      const said = await site.terminal("pv-zone-fix audit --fail-on unclaimed", FOUND);
      const step = said
        .split(/^ {2}(?=pvc-)/m)
        .find((part) => part.startsWith(`${basename(disk)}: `));
      await site.terminal(step.match(/(?<=^ {4}).*/gm).join("\n"));
      await start(name);
      await untilPhase(site.api, `${CLAIMS}/data-${name}-0`, "Bound");
      assert.deepEqual([await site.diskOf(`data-${name}-0`), site.diskWrites()], [disk, writes]);
    }

    it("if its claim is gone, and the template asks for more than it has", async () => {
      await deleteClaimOf("raised");
      await assertGivenBack("raised", diskItHad("data-raised-0"));
    });

    it("if a new claim waits for a disk", async () => {
      await deleteClaimOf("expanded");
      const [{ spec }] = IN_GIT["data-expanded-0"][0].spec.volumeClaimTemplates;
      await site.api.create(CLAIMS, { metadata: { name: "data-expanded-0" }, spec });
      await assertGivenBack("expanded", diskItHad("data-expanded-0"));
    });

    it("if its claim is Lost", async () => {
      const volume = basename(diskItHad("data-db-0"));
      await stop("db");
      await site.terminal(`kubectl delete pv ${volume} --wait=false`);
      await site.api.patch(`${PVS}/${volume}`, { metadata: { finalizers: null } });
      await untilPhase(site.api, `${CLAIMS}/data-db-0`, "Lost");
      await site.terminal(`pv-zone-fix adopt disks.json --disk ${volume} | kubectl create -f -`);
      await assertGivenBack("db", diskItHad("data-db-0"));
    });

    it("if it is split, and its claim has an empty disk on Delete", async () => {
      await site.deploy([statefulSet("late")]);
      const disk = await site.diskOf("data-late-0");
      await site.api.patch(`${PVS}/${basename(disk)}`, {
        spec: { persistentVolumeReclaimPolicy: "Retain" },
      });
      await deleteClaimOf("late");
      await start("late");
      const empty = await site.diskOf("data-late-0");
      await stop("late");
      await assertGivenBack("late", disk);
      await untilPhase(site.api, `${PVS}/${basename(empty)}`, "Released");
      assert.equal(
        (await site.api.get(`${PVS}/${basename(empty)}`)).spec.persistentVolumeReclaimPolicy,
        "Retain",
      );
    });
  });
});
