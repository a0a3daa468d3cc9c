import assert from "node:assert/strict";
import { priorClusterOf } from "../../infra/azure/guard/prior-cluster";
import { TYPES } from "../../infra/state/types";
import { componentType } from "../../infra/names";
import { deployerRolesOf, principalOf } from "../../infra/state/admins";
import { PriorState } from "../../infra/state/prior-state";
import { storedResource } from "../../infra/state/stored-resource";
import { upgraded } from "../../infra/state/upgrade";
import { parseSettings } from "../../infra/settings";
import { decideMove } from "../../infra/stacks/cluster-move";
import { strandedKeys } from "../../infra/stacks/project-name";

const entry = (types, name, outputs = {}) =>
  storedResource(`urn:pulumi:dev::p::${types.join("$")}::${name}`, outputs);
const NAP = componentType("NapCluster");
const cluster = (name, id) => entry([NAP, TYPES.cluster], name, { id });

describe("a component's prior state", () => {
  it("leaves out a sibling whose name starts with its own", () => {
    const all = [
      entry([NAP], "aks-old"),
      cluster("aks-old", "/old"),
      entry([NAP], "aks"),
      cluster("aks", "/new"),
    ];
    const idsOf = (stored) =>
      new PriorState(entry([NAP], "aks"), stored).children(TYPES.cluster).map(({ id }) => id);
    assert.deepEqual([idsOf(all), idsOf(all.slice(0, 2))], [["/new"], []]);
  });

  it("tells a pool of its own from a sibling's of the same URN's shape", () => {
    const [POOLS, POOL] = [componentType("NodePools"), "kubernetes:karpenter.sh/v1:NodePool"];
    const pool = (name, own) => entry([POOLS, POOL], name, { metadata: { name: own } });
    const all = [pool("pool-gpu-a", "a"), pool("pool-gpu-b", "gpu-b")];
    const naming = (component, { outputs }) => `${component}-${outputs.metadata.name}`;
    assert.deepEqual(new PriorState(entry([POOLS], "pool"), all).children(POOL, naming), [all[1]]);
  });

  it("finds a renamed child by its recorded ID", () => {
    const component = entry([NAP], "aks", { made: ["/shop"] });
    const prior = priorClusterOf(
      new PriorState(component, [component, cluster("other", "/shop")]),
      {},
    );
    assert.deepEqual([prior.cluster.id, prior.renamed.formerName], ["/shop", "aks"]);
  });

  it("finds the children of a component under an alias, in a state that has no record", () => {
    const outputs = { oidcIssuerUrl: "https://one" };
    const all = [
      ...[entry([NAP], "theirs", { oidcIssuerUrl: "https://two" }), cluster("theirs", "/theirs")],
      ...[entry([NAP], "aks", outputs), cluster("aks", "/shop")],
    ];
    const prior = priorClusterOf(new PriorState(entry([NAP], "renamed", outputs), all), {});
    assert.deepEqual([prior.cluster.id, prior.renamed], ["/shop", undefined]);
  });

  it("finds them when the component is stored under its new name, and they are not yet", () => {
    const child = entry([NAP, TYPES.cluster], "aks", {
      id: "/shop",
      oidcIssuerProfile: { issuerURL: "https://one" },
    });
    for (const record of [{ name: "aks" }, { oidcIssuerUrl: "https://one" }]) {
      const [component] = upgraded([entry([NAP], "renamed", record), child]);
      const prior = priorClusterOf(new PriorState(component, [component, child]), {});
      assert.deepEqual([prior.cluster, prior.renamed], [child, undefined]);
    }
  });
});

describe("the state of an earlier release", () => {
  it("shows which namespaces Pulumi would delete", () => {
    const HEADROOM = componentType("Headroom");
    const namespace = entry([HEADROOM, TYPES.namespace], "headroom");
    const isMarked = (outputs) =>
      upgraded([entry([HEADROOM], "headroom", outputs), namespace])[1].lacksRetention;
    assert.deepEqual([isMarked({}), isMarked({ keptNamespace: "headroom" })], [true, undefined]);
  });

  it("has a deployer only where its one admin is no group", () => {
    const component = entry([NAP], "aks");
    const deployersAmong = (...types) => {
      const roles = types.map((principalType, at) =>
        entry([NAP, TYPES.role], `aks-admin-${at}`, { principalId: `${at}`, principalType }),
      );
      const all = upgraded([component, ...roles]);
      assert.deepEqual(upgraded(all), all);
      return deployerRolesOf(new PriorState(component, all)).map(principalOf);
    };
    assert.deepEqual(
      [deployersAmong("User"), deployersAmong("Group"), deployersAmong("User", "User")],
      [["0"], [], []],
    );
  });
});

describe("the decision on an existing cluster's contexts", () => {
  const [same, other, unknown] = [
    { is: "same" },
    { is: "other", uid: "b" },
    { is: "unknown", reason: "403" },
  ];
  const actionOn = (facts) => decideMove({ isPreview: false, context: "c", ...facts }).action;

  for (const [when, facts, action] of [
    ["the context is the stack's cluster", { wanted: same }, "stay"],
    [
      "a new context names another, and the old one is as it was",
      { wanted: other, stored: same },
      "move",
    ],
    ["the context has come to name another", { wanted: other, stored: other }, "refuse"],
    ["the old context is out of reach", { wanted: other, stored: unknown }, "refuse"],
    [
      "the provider must keep an old context that names another",
      { wanted: same, stored: other },
      "refuse",
    ],
    ["the stack leaves a context that names another", { stored: other }, "refuse"],
    ["an up cannot tell", { wanted: unknown, stored: unknown }, "refuse"],
    ["a preview cannot tell", { wanted: unknown, stored: unknown, isPreview: true }, "stay"],
  ]) {
    it(`is to ${action} when ${when}`, () => assert.equal(actionOn(facts), action));
  }
});

describe("the settings under an earlier name of the project", () => {
  const labelled = [
    entry(["kubernetes:core/v1:Service"], "a", {
      metadata: { labels: { "aks-nap-webhook/stack": "shop-dev" } },
    }),
  ];
  const strandedIn = (config, own = {}) =>
    strandedKeys(
      { name: "platform", stack: "dev", config, settings: parseSettings(own) },
      labelled,
    );

  it("are those of the shipped name, and of the name in the objects' label", () => {
    const config = { "aks-nap-webhook:protect": "true", "shop:tier": "Standard" };
    assert.deepEqual(strandedIn(config), Object.keys(config));
  });

  it("are not a provider's or a team's own, nor one that is set under the new name too", () => {
    const config = {
      "azure-native:location": "westus3",
      "team:tags": "{}",
      "aks-nap-webhook:protect": "true",
    };
    assert.deepEqual(strandedIn(config, { protect: "true" }), []);
  });
});
