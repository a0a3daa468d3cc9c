import assert from "node:assert/strict";
import fc from "fast-check";
import { decide } from "../../infra/azure/guard/decide";
import { mayBeDeleted } from "../../infra/azure/guard/decision";
import { intentOf } from "../../infra/azure/guard/facts";
import { alter, deployed, factsOf, failed, leavesOf } from "./guard-facts";

const SEED = 20261224;
const LARGER = { systemNodePoolVmSize: "Standard_D8ds_v5" };
const OTHER_PODS = { podCidr: "10.248.0.0/16" };

const decided = async (world, settings) => decide(await factsOf(world, settings));
const actionsOf = ({ refusal, group, cluster }) =>
  refusal ? "stop" : `${group.action} ${cluster.action}`;
const changed = (world, change) => {
  const next = structuredClone(world);
  change(next);
  return next;
};

describe("the guard's decision", () => {
  let world;
  before(async () => (world = await deployed()));

  it("keeps both on a run without a fixed edit, and creates both on a first one", async () => {
    assert.equal(
      actionsOf(await decided(world, { tags: { a: "b" }, tier: "Standard" })),
      "keep keep",
    );
    assert.equal(actionsOf(await decided({ prior: { intent: {}, ownIds: [] } })), "create create");
  });

  for (const [edit, deletes, cause] of [
    [
      { location: "westus3" },
      "group",
      /^Refused to change location from "eastus2" to "westus3"\.$/,
    ],
    [{ resourceGroupName: "other" }, "group", /^Refused to change resourceGroupName/],
    [
      { resourceGroupName: "other", useExistingResourceGroup: true },
      "group",
      /useExistingResourceGroup/,
    ],
    [
      { clusterName: "other" },
      "cluster",
      /^Refused to change clusterName from "shop" to "other"\.$/,
    ],
    [{ clusterName: "Shop" }, "cluster", /^Refused to change clusterName from "shop" to "Shop"\.$/],
    [
      { resourceGroupName: "RG-shop" },
      "cluster",
      /^Refused to change resourceGroupName from "rg-shop"/,
    ],
    [{ subnetCidr: "10.224.0.0/20" }, "cluster", /^Refused to change the outbound type/],
    [
      { privateCluster: true, serviceCidr: "10.1.0.0/16" },
      "cluster",
      /serviceCidr.*privateCluster/,
    ],
  ]) {
    it(`refuses ${JSON.stringify(edit)}, until its token is given`, async () => {
      const { refusal } = await decided(world, edit);
      assert.match(refusal.text, cause);
      assert.equal(refusal.goes.at(-1).kind, deletes);
      const decision = await decided(world, { ...edit, replaceCluster: refusal.token });
      assert.equal(actionsOf(decision), deletes === "group" ? "replace replace" : "keep replace");
      assert.match(decision.notices[0].text, /^replaceCluster permits this run to replace/);
      assert.ok(decision.needsSafeEngine);
    });
  }

  it("has no token for the stack's own group as an existing one, or for a new range or shared name", async () => {
    const shared = changed(world, (next) => (next.group = next.prior.group = undefined));
    const withSubnet = changed(world, ({ prior }) => (prior.subnet = { range: "10.224.0.0/20" }));
    for (const [on, edit, cause] of [
      [world, { useExistingResourceGroup: true }, /which this stack made/],
      [
        shared,
        { useExistingResourceGroup: true, clusterName: "other" },
        /clusterName.*a new stack/,
      ],
      [withSubnet, { subnetCidr: "10.225.0.0/20" }, /subnetCidr.*no token helps/],
      [{ ...world, subscriptionId: "other" }, {}, /is in the subscription 3333/],
    ]) {
      const { refusal } = await decided(on, edit);
      assert.match(refusal.text, cause);
      assert.equal(refusal.token, undefined);
    }
  });

  describe("on a token that Pulumi's own wish for a replacement printed", () => {
    let replaceCluster;
    before(async () => (replaceCluster = (await decided(world)).cluster.refusal.token));

    it("permits that, and says so", async () => {
      const decision = await decided(world, { replaceCluster });
      assert.equal(actionsOf(decision), "keep permit");
      assert.match(decision.notices[0].text, /permits this run to replace the cluster shop/);
    });

    it("permits nothing after any edit, or any change in Azure", async () => {
      assert.equal(
        actionsOf(await decided(world, { replaceCluster, tags: { a: "b" } })),
        "keep keep",
      );
      const leaves = leavesOf(world.cluster).filter(
        (path) => !/etag|provisioningState/.test(path.at(-1)),
      );
      assert.ok(leaves.length > 50, `${leaves.length}`);
      for (const path of leaves) {
        const drifted = changed(world, ({ cluster }) => alter(cluster, path));
        assert.match(
          actionsOf(await decided(drifted, { replaceCluster })),
          /^(stop|keep keep)$/,
          `${path}`,
        );
      }
    });

    it("leaves the cluster guarded if it is the group's", async () => {
      const ofGroup = (await decided(world)).group.refusal.token;
      assert.equal(actionsOf(await decided(world, { replaceCluster: ofGroup })), "permit keep");
      assert.equal(
        actionsOf(await decided(world, { ...OTHER_PODS, replaceCluster: ofGroup })),
        "stop",
      );
    });
  });

  it("advises the swap for the system pool of a cluster that runs", async () => {
    const { refusal } = await decided(world, LARGER);
    assert.match(refusal.remedy, /az aks nodepool add .* Standard_D8ds_v5/);
    assert.equal(refusal.token, undefined);
  });

  describe("on a cluster that is Failed", () => {
    it("needs no token if it never came up and holds no disk, also after a replacement", async () => {
      const first = failed(world, { cameUp: false });
      const second = changed(
        first,
        ({ prior }) => (prior.clusterUid = prior.intent.creates.inPlaceOf = "old"),
      );
      for (const each of [first, second])
        assert.equal(actionsOf(await decided(each, LARGER)), "keep replace");
    });

    it("needs one in every other case", async () => {
      const unused = failed(world, { cameUp: false });
      for (const each of [
        failed(world, { cameUp: true }),
        failed(world, { cameUp: false, disks: ["disk pvc-1"] }),
        failed(world, { cameUp: false, disks: null }),
        changed(unused, ({ prior }) => (prior.intent = {})),
        changed(
          unused,
          ({ prior }) => (prior.intent.creates.inPlaceOf = world.cluster.resourceUID),
        ),
        changed(unused, ({ prior }) => (prior.cluster.outputs.provisioningState = "Succeeded")),
      ]) {
        const { refusal } = await decided(each, LARGER);
        assert.ok(refusal.token && !refusal.remedy.includes("nodepool"));
      }
    });

    it("does not come to count as new through a token that a run leaves unused", async () => {
      const released = changed(
        failed(world, { cameUp: false }),
        ({ prior }) => (prior.intent = {}),
      );
      const intent = intentOf(await factsOf(released, { replaceCluster: "replace-00000000" }));
      const next = changed(released, ({ prior }) => (prior.intent = intent));
      assert.equal(actionsOf(await decided(next, OTHER_PODS)), "stop");
    });
  });

  it("finds a name that is taken before anything is deleted, and stops an up that cannot tell", async () => {
    const edit = { resourceGroupName: "theirs" };
    const permitted = { ...edit, replaceCluster: (await decided(world, edit)).refusal.token };
    const on = (name, isPreview) =>
      decided({ ...world, takenNames: [{ id: "X", ...name }], isPreview }, permitted);
    assert.match((await on({ kind: "group" }, true)).refusal.remedy, /another resourceGroupName/);
    assert.match((await on({ kind: "nodeGroup" })).refusal.text, /X exists/);
    assert.equal((await on({ kind: "group", noAnswer: "403" })).refusal.remedy, "403");
    assert.equal((await on({ kind: "group", noAnswer: "403" }, true)).refusal, undefined);
    assert.equal((await on({ kind: "nodeGroup", noAnswer: "403" })).refusal, undefined);
  });

  it("takes a cluster that the state does not know for one that a killed run left", async () => {
    const other = changed(world, ({ cluster }) => (cluster.resourceUID = "other"));
    for (const refusal of [
      (await decided(other)).cluster.refusal,
      (await decided(other, LARGER)).refusal,
    ]) {
      assert.match(refusal.text, /pending_operations: run az resource delete/);
      assert.equal(refusal.token, undefined);
    }
  });

  it("asks for a safe engine only where a replacement may start or be pending", async () => {
    const needs = async (on) => (await decided(on)).needsSafeEngine;
    assert.deepEqual(
      [
        await needs(world),
        await needs({ prior: { intent: {}, ownIds: [] } }),
        await needs({ ...world, cluster: undefined }),
        await needs(changed(world, ({ prior }) => (prior.intent.mayReplace = true))),
      ],
      [false, false, true, true],
    );
  });

  it("lets nothing go without its own token or the recorded exception, whatever the state", async () => {
    const scenario = fc.record({
      isShared: fc.boolean(),
      isFailed: fc.boolean(),
      cameUp: fc.boolean(),
      recorded: fc.constantFrom("creation", "nothing", "another creation", "its replacement"),
      disks: fc.constantFrom([], ["disk pvc-1"], null),
      uid: fc.constantFrom("first", "second"),
      isRenamed: fc.constantFrom(false, false, false, true),
      drift: fc.constantFrom("none", "none", "pool", "pods"),
      edit: fc.constantFrom(
        {},
        { tier: "Standard" },
        LARGER,
        OTHER_PODS,
        { clusterName: "other" },
        { location: "westus3" },
      ),
    });
    const build = (plan) =>
      changed(plan.isFailed ? failed(world, plan) : world, (next) => {
        const { prior, cluster } = next;
        cluster.resourceUID = prior.cluster.outputs.resourceUID = plan.uid;
        prior.clusterUid = plan.cameUp ? plan.uid : undefined;
        prior.intent.creates = {
          creation: { id: cluster.id },
          "another creation": { id: `${cluster.id}2` },
          "its replacement": { id: cluster.id, inPlaceOf: plan.uid },
        }[plan.recorded];
        if (plan.isRenamed) prior.renamed = { urn: "urn", formerName: "aks" };
        if (plan.isShared) next.group = prior.group = undefined;
        if (plan.drift === "pool") cluster.agentPoolProfiles[0].vmSize = "Standard_D16ds_v5";
        if (plan.drift === "pods") cluster.networkProfile.podCidr = "10.252.0.0/16";
      });
    const run = (plan, replaceCluster) =>
      decided(build(plan), {
        ...plan.edit,
        useExistingResourceGroup: plan.isShared,
        replaceCluster,
      });
    const tokensOf = ({ refusal, group, cluster }) =>
      (refusal ? [refusal] : [group.refusal, cluster.refusal]).flatMap((each) => each?.token ?? []);

    const seen = { withToken: 0, waived: 0, stopped: 0 };
    const isException = ({ isFailed, cameUp, recorded, disks }) =>
      isFailed && !cameUp && recorded === "creation" && disks?.length === 0;
    const isSameIn = (now, earlier, ...keys) =>
      !now.isRenamed && keys.every((key) => now[key] === earlier[key]);
    const editsFixed = ({ edit }) => Object.keys(edit).some((key) => key !== "tier");
    // A token for drift in a fixed property is about that drift, whatever else is updated beside it.
    const hasSameCause = (now, earlier) =>
      isSameIn(now, earlier, "uid", "drift") &&
      (now.edit === earlier.edit || (now.drift !== "none" && ![now, earlier].some(editsFixed)));

    const property = fc.asyncProperty(
      scenario,
      scenario,
      fc.boolean(),
      async (now, other, isSame) => {
        const earlier = isSame ? now : other;
        const { refusal, group, cluster, notices } = await run(
          now,
          tokensOf(await run(earlier)).join(" "),
        );
        if (refusal) return void seen.stopped++;
        if (mayBeDeleted(group)) {
          assert.ok(
            isSameIn(now, earlier, "uid", "isShared") &&
              now.edit.location === earlier.edit.location,
          );
        }
        if (!mayBeDeleted(cluster) || group.action === "replace") return;
        assert.ok((isException(now) || hasSameCause(now, earlier)) && notices.length > 0);
        seen[isException(now) ? "waived" : "withToken"]++;
      },
    );
    await fc.assert(property, { seed: SEED, numRuns: 1500 });
    assert.ok(
      Object.values(seen).every((count) => count > 5),
      JSON.stringify(seen),
    );
  });
});
