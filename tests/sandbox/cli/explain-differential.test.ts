import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { DUMP_COMMAND } from "../../../cli/commands/explain/unchecked";
import { edited, storageClass } from "../../cli/cluster-objects";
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

const SINGLE_PODS = Number(process.env.SINGLE_PODS ?? 120);

const PATIENCE = 400;

const obstaclesIn = (findings = []) => findings.filter(({ unexplained }) => !unexplained);
const causesIn = (findings) => obstaclesIn(findings).map(({ cause }) => cause);

describe(`explain, against the real scheduler and Karpenter (seed ${SEED})`, () => {
  let all, cluster, api, kubelets, karpenter, terminal, asReader, predicted;
  const watches = {};
  const refused = new Set();
  const nominated = new Set();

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
  async function schedule(cases, isWeighed = (_name, uid) => refused.has(uid)) {
    const uids = new Map();
    await inParallel(cases, async ({ name, pod }) =>
      uids.set(name, (await api.create(PODS, pod)).metadata.uid),
    );
    await untilEach(
      "each pod to run or be refused",
      cases,
      ({ name }) =>
        podOf(name)?.metadata.uid === uids.get(name) &&
        (podOf(name).status.phase === "Running" || isWeighed(name, uids.get(name))),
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
    all = await combinations(SEED, { single: SINGLE_PODS, replicated: 45 });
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
      if (event.reason === "Nominated") nominated.add(event.involvedObject.uid);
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
    const peers = all.flatMap(({ peers }) => peers);
    await createAll(
      api,
      peers.map((peer) => edited(peer, { spec: { nodeName: peer.metadata.name } })),
    );
    await until(
      "the peers",
      () => kubelets.pods().filter(isReady).length === peers.length,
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
    const keptByPeers = all.filter(
      ({ name, peers }) =>
        peers.length > 0 && /rules out every place/.test(predicted.get(name)[0].message),
    );
    console.log(`      kept off by spread or affinity: ${keptByPeers.length}`);
    assert.ok(keptByPeers.length >= 5);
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
      ["split", "zone", "pool-limit"].includes(cause) &&
      !/^(Add a|A pod's disks|It has to wait|Make the other)/m.test(remedy);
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
            commandsIn(remedy)
              .filter((line) => !line.startsWith("pv-zone-fix migrate"))
              .join("\n")
              .replaceAll(asReader.at(-1), cluster.kubeconfig),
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
    // Among replicas that differ, the outcome of a zone's loss would depend on who moves first.
    await remove(helped.filter(({ peers }) => peers.length > 0));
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
      const isForetold = ({ name }) =>
        !!findings.get(name)?.some(({ zones }) => zones?.includes(zone));
      const podsOf = ({ pod, peers }) =>
        [pod, ...peers].map((pod) => ({ name: pod.metadata.name, pod }));
      const hit = all.flatMap(podsOf).filter(({ name }) => zoneOf(name) === zone);
      const nodes = kubelets.nodes().filter(({ metadata }) => metadata.labels[ZONE] === zone);
      await karpenter.stop();
      const restoreNodes = await loseNodes(api, nodes);
      await remove(hit);
      // What AKS runs now.
      karpenter = await startKarpenter(cluster, "1.12.1", { lostZone: zone });
      // Karpenter can go on nominating a replica for a node that the scheduler gives to no such pod.
      await schedule(
        hit,
        (name, uid) => refused.has(uid) || (name.startsWith("replicas") && nominated.has(uid)),
      );

      // Which of a case's replicas is left over is up to chance, and how many is not.
      const countIn = (each, condition) => podsOf(each).filter(condition).length;
      const isStranded = ({ name }) => !!podOf(name) && !hasNode(name);
      // Where the scheduler allows more than Karpenter, a node that Karpenter starts for one replica
      // too many saves another. explain counts on no such luck.
      const mayBeLucky = (each) =>
        /honouring taints|skew 2/.test(each.drawn.rule) &&
        each.drawn.pool.length > 0 &&
        countIn(each, (pod) => hit.some(({ name }) => name === pod.name) && !isForetold(pod)) > 0;
      const wrong = () =>
        all.filter((each) => {
          const excess = countIn(each, isStranded) - countIn(each, isForetold);
          return excess > 0 || (excess < 0 && !mayBeLucky(each));
        });
      // Karpenter may refuse a replica until another has its node, or for a tie between zones.
      await until(
        "the pods that can to move",
        () => wrong().every((each) => countIn(each, isStranded) < countIn(each, isForetold)),
        PATIENCE,
      ).catch(() => {});
      assert.deepEqual(
        wrong().map((each) =>
          JSON.stringify([
            each.drawn,
            podsOf(each).map(({ name }) => [name, zoneOf(name), findings.get(name)?.[0].message]),
          ]),
        ),
        [],
      );
      const stranded = hit.filter(isStranded);
      const replicas = [hit, stranded].map(
        (pods) => pods.filter(({ name }) => name.startsWith("replicas")).length,
      );
      console.log(
        `      ${stranded.length} of ${hit.length} pods stranded, ${replicas[1]} of ${replicas[0]} replicas`,
      );
      assert.ok(replicas[1] > 0 && replicas[1] < replicas[0] && stranded.length > replicas[1]);
      await remove(stranded);
      await restoreNodes();
    });
  }
});
