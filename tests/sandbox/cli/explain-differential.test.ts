import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { DUMP_COMMAND } from "../../../cli/explain/read-files";
import { storageClass } from "../../cli/cluster-objects";
import { until } from "../../support/until";
import { combinations } from "./explain/combinations";
import { startKubeletsStandIn } from "../stand-ins/many-kubelets";
import {
  commandsIn,
  createAll,
  explain,
  inParallel,
  loseNodes,
  openTerminal,
} from "./explain/operator";
import { startControlPlane } from "../harness/control-plane";
import { NODE_CLAIMS, NODE_POOLS, startKarpenter, ZONE, ZONES } from "../harness/karpenter";
import { PODS, PVCS } from "../harness/kube-api";
import { tokenFor } from "../harness/roles";
import { isReady } from "../stand-ins/control-loop";

const SEED = Number(process.env.SEED ?? 1);

const PATIENCE = 240;

const obstaclesIn = (findings = []) => findings.filter(({ unexplained }) => !unexplained);
const causesIn = (findings) => obstaclesIn(findings).map(({ cause }) => cause);

describe(`explain, against the real scheduler and Karpenter (seed ${SEED})`, () => {
  let all, cluster, api, kubelets, karpenter, terminal, asReader, predicted;
  const watches = {};
  const refused = new Set();

  const podOf = (name) => kubelets.pods().find(({ metadata }) => metadata.name === name);
  const hasNode = (name) => !!podOf(name)?.spec.nodeName;
  const zoneOf = (name) =>
    kubelets.nodes().find(({ metadata }) => metadata.name === podOf(name)?.spec.nodeName)?.metadata
      .labels[ZONE];

  /** Names those that it still waits for when it gives up. */
  const untilEach = (what, items, condition) =>
    until(
      what,
      () => (
        assert.deepEqual(
          items.filter((item) => !condition(item)).map(({ name }) => name),
          [],
        ),
        true
      ),
      PATIENCE,
    );

  /** Karpenter looks only at pods that the scheduler has refused, so its refusal is that of both. */
  async function schedule(cases) {
    const uids = new Map();
    await inParallel(cases, async ({ name, pod }) =>
      uids.set(name, (await api.create(PODS, pod)).metadata.uid),
    );
    await untilEach(
      "each pod to run or be refused",
      cases,
      ({ name }) =>
        podOf(name)?.metadata.uid === uids.get(name) &&
        (podOf(name).status.phase === "Running" || refused.has(uids.get(name))),
    );
  }

  const remove = (cases) =>
    inParallel(cases, ({ name }) => api.remove(`${PODS}/${name}?gracePeriodSeconds=0`));

  function assertAgreement(cases, findings, isStuck) {
    const wrong = cases
      .filter(({ name }) => isStuck(name) === hasNode(name))
      .map(({ name, drawn }) => ({
        name,
        zone: zoneOf(name),
        findings: findings.get(name),
        drawn,
      }));
    assert.equal(wrong.length, 0, JSON.stringify(wrong));
  }

  before(async () => {
    all = await combinations(SEED, 200);
    cluster = await startControlPlane({ resync: "5s" });
    ({ api } = cluster);
    terminal = await openTerminal(cluster);
    asReader = [
      "-A",
      "--kubeconfig",
      cluster.kubeconfigFor({ token: await tokenFor(cluster, "explain") }),
    ];
    kubelets = startKubeletsStandIn(api);
    // The version without the upstream fix, on which a split volume is an obstacle.
    karpenter = await startKarpenter(cluster, "1.12.0");
    watches.pools = api.watch(NODE_POOLS);
    watches.nodeClaims = api.watch(NODE_CLAIMS);
    watches.claims = api.watch(PVCS);
    watches.events = api.watch("/api/v1/namespaces/default/events", (_, event) => {
      if (event.source?.component === "karpenter" && event.reason === "FailedScheduling")
        refused.add(event.involvedObject.uid);
    });

    const objects = all.flatMap(({ objects }) => objects);
    await createAll(api, [
      storageClass("immediate", { volumeBindingMode: "Immediate" }),
      ...objects,
    ]);
    const pools = objects.filter(({ kind }) => kind === "NodePool");
    const bound = objects.filter(({ spec }) => spec.volumeName);
    await until(
      "the pools and the claims",
      () =>
        watches.pools.items().filter(isReady).length === pools.length &&
        watches.claims.items().filter(({ status }) => status.phase === "Bound").length ===
          bound.length,
      PATIENCE,
    );
  });
  after(async () => {
    for (const each of [kubelets, karpenter, ...Object.values(watches)]) await each?.stop();
    await cluster.stop();
  });

  it("foretells from files, before the pods exist, exactly which get no node", async () => {
    const [dump, pods] = ["dump.json", "pods.json"].map((file) => join(cluster.folder, file));
    await terminal(`${DUMP_COMMAND} > ${dump}`);
    writeFileSync(pods, JSON.stringify(all.map(({ pod }) => pod)));
    predicted = await explain("-f", dump, "-f", pods);
    await schedule(all);
    assertAgreement(all, predicted, (name) => causesIn(predicted.get(name)).length > 0);

    const tally = Object.groupBy(all, ({ name }) => causesIn(predicted.get(name))[0] ?? "none");
    console.log(
      Object.entries(tally)
        .map(([cause, { length }]) => `      ${cause}: ${length}`)
        .join("\n"),
    );
    for (const cause of ["none", "split", "zone", "pool-limit", "claim", "other"]) {
      assert.ok(tally[cause]?.length >= 3, `too few cases of ${cause}`);
    }
  });

  it("gives the same causes on the cluster, with its least role", async () => {
    const seen = await explain(...asReader);
    const summary = (findings) =>
      all.map(({ name }) => [
        name,
        obstaclesIn(findings.get(name)).map(({ cause, volumes }) => [cause, volumes]),
      ]);
    assert.deepEqual(summary(seen), summary(predicted));
    assert.deepEqual([...seen.keys()].filter(hasNode), []);
  });

  it("gets a pod its node when the commands for split, zone and pool-limit are pasted", async () => {
    // Other remedies need a decision: a new pool, or a copy of a disk.
    const isPastable = ({ cause, remedy }) =>
      ["split", "zone", "pool-limit"].includes(cause) && !/^(Add a|A pod's disks)/m.test(remedy);
    // Karpenter weighs every waiting pod against every pool, over and over, which takes a core.
    await karpenter.stop();
    const followed = new Map();
    let findings;
    // One obstacle can hide another, as a pool's limit does a split volume.
    for (let round = 0; ; round++) {
      findings = await explain(...asReader);
      const pastable = [...findings].filter(([, [first]]) => isPastable(first));
      if (pastable.length === 0) break;
      assert.ok(round < 3, JSON.stringify(pastable));
      await inParallel(
        pastable,
        async ([name, [{ cause, remedy }]]) => {
          followed.set(name, cause);
          await terminal(
            commandsIn(remedy).join("\n").replaceAll(asReader.at(-1), cluster.kubeconfig),
          );
        },
        4,
      );
    }
    console.log(`      followed for ${followed.size} pods`);
    assert.deepEqual(new Set(followed.values()), new Set(["split", "zone", "pool-limit"]));
    const helped = all.filter(({ name }) => followed.has(name));
    assert.deepEqual(
      helped.flatMap(({ name }) =>
        obstaclesIn(findings.get(name)).map((finding) => [name, finding]),
      ),
      [],
    );
    const givenUp = all.filter(({ name }) => !hasNode(name) && !followed.has(name));
    await remove(givenUp);
    const idlePools = givenUp
      .flatMap(({ objects }) => objects)
      .filter(({ kind }) => kind === "NodePool");
    await inParallel(idlePools, ({ metadata }) => api.remove(`${NODE_POOLS}/${metadata.name}`));
    karpenter = await startKarpenter(cluster, "1.12.0");
    await untilEach(
      "the pods to run",
      helped,
      ({ name }) => podOf(name)?.status.phase === "Running",
    );
    for (const each of helped) {
      const { nodeSelector, affinity } = podOf(each.name).spec;
      Object.assign(each.pod.spec, { nodeSelector, affinity });
    }
  });

  /** Karpenter counts a node toward its pool's limits a moment after it starts it. */
  const untilNodesAreCounted = () =>
    until(
      "Karpenter to count its nodes",
      () => {
        const claims = watches.nodeClaims.items();
        const counted = watches.pools
          .items()
          .reduce((sum, { status }) => sum + Number(status.resources?.nodes ?? 0), 0);
        assert.deepEqual([claims.filter(isReady).length, counted], [claims.length, claims.length]);
        return true;
      },
      PATIENCE,
    );

  for (const zone of ZONES) {
    it(`foretells with --zone-loss exactly which pods the loss of ${zone} strands`, async () => {
      await untilNodesAreCounted();
      const findings = await explain("--zone-loss", ...asReader);
      const isForetold = (name) => !!findings.get(name)?.some(({ zones }) => zones?.includes(zone));

      const hit = all.filter(({ name }) => zoneOf(name) === zone);
      const nodes = kubelets.nodes().filter(({ metadata }) => metadata.labels[ZONE] === zone);
      await karpenter.stop();
      const restoreNodes = await loseNodes(api, nodes);
      await remove(hit);
      // What AKS runs now.
      karpenter = await startKarpenter(cluster, "1.12.1", { lostZone: zone });
      await schedule(hit);

      const stranded = hit.filter(({ name }) => !hasNode(name));
      console.log(`      ${stranded.length} of ${hit.length} pods stranded`);
      assertAgreement(
        all.filter(({ name }) => podOf(name)),
        findings,
        isForetold,
      );
      assert.ok(stranded.length > 0 && stranded.length < hit.length);
      await remove(stranded);
      await restoreNodes();
    });
  }
});
