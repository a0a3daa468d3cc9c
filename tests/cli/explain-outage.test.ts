import assert from "node:assert/strict";
import {
  apartFrom,
  attachment,
  edited,
  lrs,
  node,
  ownedBy,
  pod,
  pool,
  spreadOf,
  storageClass,
  wants,
  Z1,
  Z2,
  Z3,
  ZONE,
  zrs,
} from "./cluster-objects";
import { reportOn } from "./explain-report";
import { runCli } from "./run-cli";

const upTo = (count) => Array.from({ length: count }, (_, index) => index);
const deadName = (index) => `aks-general-dead${index % 20}`;
const OUT_OF_SERVICE = { key: "node.kubernetes.io/out-of-service", effect: "NoExecute" };

/** 200 StatefulSets, each with a replica on one of the 20 nodes of zone 1. */
function outage({ namespaces = 3, isReleased = false, ready = "Unknown" } = {}) {
  const sets = upTo(200).flatMap((index) => {
    const app = `database-${index}`;
    const namespace = `team-${index % namespaces}`;
    const rule =
      { 1: spreadOf(app), 2: apartFrom(app), 3: { nodeSelector: { [ZONE]: Z1 } } }[index % 20] ??
      {};
    const replica = (ordinal, nodeName, claims) =>
      pod(`${app}-${ordinal}`, claims, {
        ...rule,
        metadata: { namespace, labels: { app }, ...ownedBy("StatefulSet", app) },
        ...(nodeName && { nodeName, status: { phase: "Running" } }),
      });
    const [volume, claim] = index % 4 === 0 ? lrs(`data-${app}-0`, Z1) : zrs(`data-${app}-0`);
    return [
      replica(0, !isReleased && deadName(index), [claim.metadata.name]),
      edited(volume, { spec: { claimRef: { namespace, name: claim.metadata.name, uid: app } } }),
      edited(claim, { metadata: { namespace } }),
      ...(isReleased ? [] : [attachment(volume.metadata.name, deadName(index))]),
      ...(rule.nodeSelector ? [] : [replica(1, "two", []), replica(2, "three", [])]),
    ];
  });
  return [
    ...sets,
    ...upTo(20).map((index) =>
      node(deadName(index), Z1, { ready, taints: isReleased ? [OUT_OF_SERVICE] : [] }),
    ),
    node("two", Z2),
    node("three", Z3),
    pool("general", [wants(ZONE, "In", Z1, Z2, Z3)]),
    storageClass("premium-zrs"),
  ];
}

async function screenOf(objects, ...args) {
  const { code, stdout, stderr } = await runCli(["explain", "-f", "-", ...args], {
    input: JSON.stringify(objects),
    env: { COLUMNS: "80" },
  });
  assert.equal(code, 1, stderr);
  const lines = (stdout + stderr).trimEnd().split("\n");
  const isCommand = (line) => line.startsWith("    ");
  assert.deepEqual(
    lines.filter((line) => line.length > 80 && !isCommand(line)),
    [],
  );

  return { lines, commands: lines.filter(isCommand), prose: stdout.replace(/\s+/g, " ") };
}

describe("explain, when a zone is down,", () => {
  it("says so first, with who can move and one command for all its nodes", async () => {
    const { lines, commands, prose } = await screenOf(outage());
    assert.ok(lines.length <= 60, lines.join("\n"));
    assert.equal(lines[0], `The zone ${Z1} is down: 20 of its 20 nodes do not answer.`);
    assert.match(prose, /120 pods can move once the nodes are released.* 80 pods cannot move/);
    assert.match(prose, /50 pods: zone .*locally redundant.* 10 pods: zone .*topology spread/);
    const [taint, ...more] = commands.filter((line) => line.includes("taint"));
    assert.deepEqual([taint.match(/aks-general-dead/g).length, more], [20, []]);
    const migrations = commands.filter((line) => line.includes("migrate"));
    assert.deepEqual(
      migrations.map((line) => line.match(/team-\d\/data-/g).length),
      [25, 25],
    );
  });

  it("gives the same verdicts once the nodes are released, and promises no node to a local disk", async () => {
    const { lines, prose } = await screenOf(outage({ isReleased: true }));
    assert.ok(lines.length <= 60, lines.join("\n"));
    assert.match(
      prose,
      /^The zone eastus2-1 is down.* released. 120 pods can move.* 80 pods cannot move/,
    );
    assert.doesNotMatch(prose, /taint|A new node takes/);
  });

  it("stays on one screen when each workload has a namespace of its own", async () => {
    const { lines, prose } = await screenOf(outage({ namespaces: 200 }));
    assert.ok(lines.length <= 60, lines.join("\n"));
    assert.match(prose, /For team-1\/database-1-0: Set the spread.* For the other 9 pods, see/);
  });

  it("keeps a row with its detail for each pod", async () => {
    const { pods, outages } = await reportOn(outage());
    assert.deepEqual([pods.length, outages.map(({ zone }) => zone)], [200, [Z1]]);
    const summary = (index) =>
      pods[index].findings.map(({ cause, outage }) => `${cause} ${outage.canMove}`);
    assert.deepEqual(
      [summary(0), summary(5)],
      [["lost-node false", "zone false"], ["lost-node true"]],
    );
    assert.match(
      pods[0].findings[1].message,
      /zone eastus2-1 is down.*pv-data-database-0-0.*locally redundant/,
    );
  });

  it("puts data at risk before it", async () => {
    const objects = outage().map((each) =>
      each.kind === "PersistentVolumeClaim" && each.metadata.name === "data-database-7-0"
        ? edited(each, { metadata: { deletionTimestamp: "2026-01-02T03:04:05Z" } })
        : each,
    );
    const { lines } = await screenOf(objects);
    assert.equal(lines[0], "team-1/database-7-0: claim (data at risk)");
  });

  it("does not hide a detach that fails from one of its nodes that is gone", async () => {
    const status = { attached: true, detachError: { message: "no such VM" } };
    const { prose } = await screenOf([
      ...outage({ isReleased: true }),
      attachment("pv-data-database-7-0", "gone", status),
    ]);
    assert.match(prose, /database-7-0: lost-node .*"no such VM"/);
  });

  it("takes nodes that answer, as new ones do before they are Ready, for no outage", async () => {
    assert.deepEqual((await reportOn(outage({ ready: "False" }))).outages, []);
  });

  it("groups what --zone-loss foresees in the same way", async () => {
    const { lines, prose } = await screenOf(outage({ ready: "True" }), "--zone-loss");
    assert.ok(lines.length <= 60, lines.join("\n"));
    assert.deepEqual(
      prose.match(/\d+ pods: [\w-]+/g),
      [50, 10, 10, 10].map((count) => `${count} pods: zone-loss`),
    );
  });
});
