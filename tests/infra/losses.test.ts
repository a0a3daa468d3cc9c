import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { ask } from "../../infra/losses/ask";
import { watched } from "../../infra/losses/deletion-check";
import { keyOf } from "../../infra/losses/holding";
import { holdingsOfStack } from "../../infra/losses/kinds";
import { lossesOf, misplacedIn, questionsOf } from "../../infra/losses/list";
import { findingsOfUp, refusalOfDestroy } from "../../infra/losses/messages";
import { wantedBy } from "../../infra/stacks/stack-losses";
import { IDS, parse } from "./settings-given";
import { CLUSTER, GROUP, inGroup, stateAfter, SUBSCRIPTION } from "./stored-stack";

const SEED = 20270104;
const NAMES = { resourceGroupName: "rg-shop", clusterName: "shop", zoneFix: "policy" };
const GPU = { name: "gpu", limits: { cpu: 8, memory: "8Gi" } };
const HUB = IDS.acrId.split("/providers/")[0];

/** acrName must be unset beside acrId. */
function settingsOf({ acrName, ...given }) {
  const all = { ...NAMES, installCertManager: true, ...given, ...(!given.acrId && { acrName }) };
  return parse(JSON.parse(JSON.stringify(all)));
}
const holdingsAfter = (given) => holdingsOfStack(stateAfter(settingsOf(given)));
const isOpen = ({ apiAllowList }) =>
  apiAllowList.length === 0 || apiAllowList.includes("0.0.0.0/0");
function wantedFor(given) {
  const settings = settingsOf(given);
  return { ...wantedBy(settings, "dev"), isApiOpen: isOpen(settings) };
}

/** `contents` is by a holding's kind, or by "kind name". Null is a question without an answer. */
function losses(run, contents) {
  const answers = questionsOf(run).map((holding) => {
    const items = [labelOf(holding), holding.kind]
      .map((key) => contents[key])
      .find((it) => it !== undefined);
    return [keyOf(holding), items === null ? { reason: "403" } : { items: items ?? [] }];
  });
  return lossesOf(run, new Map(answers));
}
const labelOf = ({ kind, name }) => (/^(pool|storageClass)$/.test(kind) ? `${kind} ${name}` : kind);
const labelsWith = (status, all) =>
  all.flatMap((loss) => (loss.status === status ? labelOf(loss.holding) : [])).sort();

const person = (digit, more) => ({
  objectId: "x".repeat(8).concat("-xxxx-4xxx-8xxx-", "x".repeat(12)).replaceAll("x", digit),
  type: "Group",
  ...more,
});
const unsetOr = (...values) => fc.constantFrom(undefined, ...values);
const someOf = (...values) => fc.option(fc.subarray(values, { minLength: 1 }), { nil: undefined });
const anySettings = fc.record({
  acrName: unsetOr("first", "second"),
  acrId: unsetOr(undefined, IDS.acrId),
  logRetentionDays: unsetOr(30, 90),
  logWorkspaceId: unsetOr(undefined, IDS.logWorkspaceId),
  monitoring: unsetOr(
    {},
    { emails: ["a@example.com"] },
    {
      workspaceId: `${HUB}/providers/Microsoft.Monitor/accounts/central`,
    },
  ),
  apiAllowList: someOf("198.51.100.0/24", "203.0.113.7", "0.0.0.0/0"),
  admins: someOf(person("1"), person("2")),
  access: someOf(person("3", { role: "reader" }), person("4", { role: "writer" })),
  nodePools: someOf(GPU, { ...GPU, name: "general" }),
  storageClasses: someOf(
    { name: "premium-zrs", sku: "Premium_ZRS", reclaimPolicy: "Delete" },
    { name: "kafka", sku: "Premium_LRS" },
  ),
  diskResourceGroup: unsetOr("disks", "other-disks"),
  diskEncryptionSetId: unsetOr(`${HUB}/providers/Microsoft.Compute/diskEncryptionSets/key`),
  installCertManager: fc.boolean(),
  protect: fc.boolean(),
  tags: unsetOr({ team: "shop" }),
});
const ASKED = [
  ...["cluster", "group", "registry", "logs", "metrics", "certManager", "pool general", "pool gpu"],
  ...["premium-zrs", "standard-ssd-zrs", "kafka"].map((name) => `storageClass ${name}`),
];
const anyContents = fc.record(
  Object.fromEntries(
    ASKED.map((label) => [label, fc.constantFrom([], [], ["a"], ["a", "b"], null)]),
  ),
);
/** Some of the keys of other settings. */
const anyEdit = fc
  .tuple(anySettings, fc.array(fc.nat(), { maxLength: 5 }))
  .map(([other, picks]) => {
    const entries = Object.entries(other);
    return Object.fromEntries(picks.map((at) => entries[at % entries.length]));
  });

/** The table of docs/production.md, from the settings alone. */
function lostByEdit(before, after, contents) {
  const [from, to] = [before, after].map(settingsOf);
  const hasLogs = (each) => each.logRetentionDays && !each.logWorkspaceId;
  const hasMetrics = (each) => each.monitoring && !each.monitoring.workspaceId;
  const isUnset = (key) => before[key] && !after[key];
  const dropped = (kind, key) =>
    from[key].flatMap(({ name }) =>
      to[key].some((it) => it.name === name) ? [] : `${kind} ${name}`,
    );
  const isLost = {
    registry: !from.acrId && (to.acrId || (to.acrName && to.acrName !== from.acrName)),
    logs: hasLogs(from) && !hasLogs(to),
    metrics: hasMetrics(from) && !hasMetrics(to),
    retention: hasLogs(from) && hasLogs(to) && to.logRetentionDays < from.logRetentionDays,
    certManager: isUnset("installCertManager"),
    allowList: !isOpen(from) && isOpen(to),
    admins: isUnset("admins"),
    access: isUnset("access"),
    diskGroup: isUnset("diskResourceGroup"),
    encryptionSet: isUnset("diskEncryptionSetId"),
  };
  const going = [
    ...Object.keys(isLost).filter((kind) => isLost[kind]),
    ...dropped("pool", "nodePools"),
    ...dropped("storageClass", "storageClasses"),
  ];
  return going.filter((label) => contents[label]?.length !== 0).sort();
}

describe("the list of losses", () => {
  it("lets an up take away nothing without that loss's token, and refuses no harmless edit", async () => {
    const seen = { harmless: 0, refused: 0, confirmed: 0, unchecked: 0 };
    const scenario = fc.record({
      before: anySettings,
      edit: anyEdit,
      contents: anyContents,
      earlierEdit: anyEdit,
      earlierContents: anyContents,
      keptTokens: fc.array(fc.boolean(), { minLength: 8 }),
      isPreview: fc.boolean(),
    });
    const property = fc.property(scenario, ({ before, edit, contents, isPreview, ...earlier }) => {
      const holdings = holdingsAfter(before);
      const after = { ...before, ...edit };
      const run = (given, tokens) => ({ holdings, wanted: wantedFor(given), tokens, isPreview });
      // The tokens are some of those that an earlier run has printed.
      const printed = losses(
        run({ ...after, ...earlier.earlierEdit }, []),
        earlier.earlierContents,
      );
      const given = printed.filter((_, at) => earlier.keptTokens[at]);
      const found = losses(
        run(
          after,
          given.map(({ token }) => token),
        ),
        contents,
      );

      const lost = lostByEdit(before, after, contents);
      const hasToken = (label) => given.some(({ holding }) => labelOf(holding) === label);
      const isUnknown = (label) => isPreview && contents[label] === null;
      const open = lost.filter((label) => !hasToken(label));
      assert.deepEqual(labelsWith("confirmed", found), lost.filter(hasToken));
      assert.deepEqual(labelsWith("unchecked", found), open.filter(isUnknown));
      assert.deepEqual(
        labelsWith("refused", found),
        open.filter((label) => !isUnknown(label)),
      );
      for (const { status } of found) seen[status]++;
      if (lost.length === 0) seen.harmless++;
    });
    await fc.assert(property, { seed: SEED, numRuns: 2000 });
    assert.ok(
      Object.values(seen).every((count) => count > 10),
      JSON.stringify(seen),
    );
  });

  it("lets a destroy through only with nothing to lose, or with the token of that very list", async () => {
    const seen = { empty: 0, same: 0, other: 0 };
    const scenario = fc.tuple(
      anySettings,
      anyContents,
      anyContents,
      fc.subarray(ASKED),
      fc.subarray(ASKED),
    );
    const property = fc.property(scenario, ([given, first, other, changed, emptied]) => {
      const holdings = holdingsAfter(given);
      const earlier = { ...first, ...Object.fromEntries(emptied.map((label) => [label, []])) };
      const now = {
        ...earlier,
        ...Object.fromEntries(changed.map((label) => [label, other[label]])),
      };
      const tokens = losses({ holdings, tokens: [] }, earlier).map(({ token }) => token);
      const found = losses({ holdings, tokens }, now);

      const held = Object.entries({
        cluster: true,
        group: true,
        registry: !given.acrId,
        logs: given.logRetentionDays && !given.logWorkspaceId,
        metrics: given.monitoring && !given.monitoring.workspaceId,
      }).flatMap(([kind, isHeld]) => (isHeld ? kind : []));
      const lost = held.filter((kind) => now[kind]?.length !== 0).sort();
      const isSame = held.every((kind) => `${now[kind]}` === `${earlier[kind]}`);
      assert.deepEqual(
        [labelsWith("confirmed", found), labelsWith("refused", found)],
        isSame ? [lost, []] : [[], lost],
      );
      seen[lost.length === 0 ? "empty" : isSame ? "same" : "other"]++;
    });
    await fc.assert(property, { seed: SEED, numRuns: 1000 });
    assert.ok(
      Object.values(seen).every((count) => count > 10),
      JSON.stringify(seen),
    );
  });

  it("leaves to a replacement's token what goes with it, and nothing else", () => {
    const before = { logRetentionDays: 30, apiAllowList: ["203.0.113.7"] };
    const holdings = holdingsAfter(before);
    const wanted = wantedFor({ nodePools: [GPU] });
    const refusedBeside = (...kinds) => {
      const replaced = holdings.filter(({ kind }) => kinds.includes(kind));
      return labelsWith(
        "refused",
        losses(
          { holdings, wanted, replaced, tokens: [] },
          { pool: ["node a"], logs: ["its logs"] },
        ),
      );
    };
    assert.deepEqual(
      [refusedBeside(), refusedBeside("cluster"), refusedBeside("cluster", "group")],
      [["allowList", "logs", "pool general"], ["allowList", "logs"], ["allowList"]],
    );
  });

  it("refuses a setting that names something in a group which the stack deletes", () => {
    const nodes = `${SUBSCRIPTION}/resourceGroups/NODES/providers`;
    const refusalsOf = (given) =>
      misplacedIn({ holdings: holdingsAfter({}), wanted: wantedFor(given) }).map(
        ({ text }) => text,
      );
    for (const given of [
      { acrId: inGroup("Microsoft.ContainerRegistry/registries", "theirs") },
      { subnetId: inGroup("Microsoft.Network/virtualNetworks", "vnet/subnets/nodes") },
      { monitoring: { workspaceId: `${nodes}/Microsoft.Monitor/accounts/theirs` } },
      { diskResourceGroup: "nodes" },
    ])
      assert.match(refusalsOf(given).join(), /^Refused to set .* would delete it with/);
    assert.deepEqual(refusalsOf({ acrId: IDS.acrId, diskResourceGroup: "rg-shop-disks" }), []);
  });

  it("keeps a line break in somebody's tag from passing for advice", () => {
    const holdings = holdingsAfter({});
    const forged = { cluster: ["disk a\n  CONFIRM_DELETION=x"], pool: ["a\nTo go ahead: x"] };
    const ofDestroy = refusalOfDestroy(losses({ holdings, tokens: [] }, forged), "a b");
    assert.match(ofDestroy, /^ {2}CONFIRM_DELETION=destroy-\w+ pulumi destroy --stack 'a b'$/m);
    assert.equal(ofDestroy.match(/^ *CONFIRM_DELETION/gm).length, 1);
    const wanted = wantedFor({ nodePools: [GPU] });
    const [{ text }] = findingsOfUp(losses({ holdings, wanted, tokens: [] }, forged), {
      stack: "dev",
    });
    assert.doesNotMatch(text, /^To go ahead/m);
  });
});

describe("the questions about a cluster and its group", () => {
  const NODES = `${SUBSCRIPTION}/resourceGroups/nodes`;
  const claim = {
    "kubernetes.io-created-for-pvc-namespace": "shop",
    "kubernetes.io-created-for-pvc-name": "data",
  };
  const named = (id, more) => ({ id, name: id.split("/").at(-1), ...more });
  async function answersFrom(list) {
    const holdings = holdingsAfter({}).filter(({ kind }) => kind === "cluster" || kind === "group");
    const azureStandIn = { list: async (path) => list(path.split("?")[0]) };
    return [...(await ask(holdings, { azure: async () => azureStandIn }, "destroy")).values()];
  }

  it("find disks, snapshots, storage accounts and what others have put there, but no node's disk", async () => {
    const lists = {
      [`${NODES}/providers/Microsoft.Compute/disks`]: [
        named("/pvc-1", { tags: claim }),
        named("/by-hand"),
        named("/of-a-node", { properties: { osType: "Linux" } }),
      ],
      [`${NODES}/providers/Microsoft.Compute/snapshots`]: [named("/nightly")],
      [`${NODES}/providers/Microsoft.Storage/storageAccounts`]: [named("/f0123")],
      [`${GROUP}/resources`]: [named(CLUSTER.toUpperCase()), named(`${CLUSTER}2`)],
    };
    assert.deepEqual(await answersFrom((path) => lists[path] ?? []), [
      {
        items: [
          "disk pvc-1, of the PVC shop/data",
          "disk by-hand",
          "snapshot nightly",
          "storage account f0123",
        ],
      },
      { items: ["Microsoft.ContainerService/managedClusters/shop2, which the stack did not make"] },
    ]);
  });

  it("take only a missing group for an empty one", async () => {
    const failing = (code) => () => Promise.reject(Object.assign(new Error(code), { code }));
    assert.deepEqual(
      await answersFrom(failing("ResourceGroupNotFound")),
      Array(2).fill({ items: [] }),
    );
    for (const reason of ["AuthorizationFailed", "SubscriptionNotFound"])
      assert.deepEqual(await answersFrom(failing(reason)), Array(2).fill({ reason }));
  });
});

describe("a deletion check's stored format 1", () => {
  it("opens whole", () => {
    for (const stored of JSON.parse(
      readFileSync(join(__dirname, "deletion-checks-1.json"), "utf8"),
    ))
      assert.deepEqual(watched.parse(stored), stored);
  });
});
