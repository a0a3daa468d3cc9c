import assert from "node:assert/strict";
import { join } from "node:path";
import { stringify } from "yaml";
import { parseQuantity } from "../../core/quantity";
import { remedyLines } from "../../cli/advice/command";
import { explainPods } from "../../cli/commands/explain/explain";
import { OF_PODS } from "../../cli/model/snapshot";
import { readDump } from "../../cli/read/dump";
import { readSnapshot } from "../../cli/read/snapshot";
import { succeed } from "../support/processes";
import { lrs, ownedBy, pod, pool, wants, Z1, Z2, ZONE } from "./cluster-objects";
import { reportOn } from "./explain-report";
import { runCli } from "./run-cli";
import { folderWith, SAVED_AS } from "./sample-files";

const items = [pod("db", ["a"]), ...lrs("a", Z2), pool("general", [wants(ZONE, "In", Z1)])];
const LIST = { apiVersion: "v1", kind: "List", items };

describe("explain -f", () => {
  it("gives the same report however the objects were printed and saved", async () => {
    const typed = ({ kind, apiVersion, ...item }) => ({
      apiVersion,
      kind: `${kind}List`,
      items: [item],
    });
    const forms = [
      ...Object.values(SAVED_AS).map((save) => save(stringify(LIST))),
      JSON.stringify(items.map(typed)),
      JSON.stringify(LIST, (_key, value) => value ?? null),
      JSON.stringify([LIST, LIST, { apiVersion: "other.example.com/v1", kind: "NodePool" }]),
    ];
    const folder = folderWith({ ...forms });
    const expected = await reportOn(items);
    assert.equal(expected.pods[0].findings[0].cause, "zone");
    for (const index of forms.keys()) {
      assert.deepEqual(
        explainPods(
          await readSnapshot(await readDump([join(folder, `${index}`)], OF_PODS), {
            resources: OF_PODS,
          }),
          {},
        ),
        expected,
      );
    }
  });

  it("refuses a misspelt kind, since skipping the pod would be an all-clear", () =>
    assert.rejects(
      reportOn([{ ...items[0], kind: "pod" }, ...items.slice(1)]),
      /the kind "pod", which Kubernetes spells Pod/,
    ));

  it("names an object that it cannot read, and a pod that is not there", async () => {
    await assert.rejects(
      reportOn([{ ...items[0], spec: { volumes: "a" } }]),
      /Pod "db" has no valid spec.volumes/,
    );
    await assert.rejects(
      reportOn(items, { namespace: "shop", targets: ["db"] }),
      /no pod db in the namespace shop/,
    );
  });

  it("takes workloads, claims and labels as kubectl does", async () => {
    const labels = (app, more) => ({ app, ...more });
    const objects = [
      items.slice(1),
      pod("db-0", ["a"], { metadata: { labels: labels("db"), ...ownedBy("StatefulSet", "db") } }),
      pod("web-7f-x", ["a"], {
        metadata: {
          labels: labels("web", { "pod-template-hash": "7f" }),
          ...ownedBy("ReplicaSet", "web-7f"),
        },
      }),
      pod("far", ["b"], { metadata: { namespace: "shop" } }),
    ];
    const chosen = async (question) =>
      (await reportOn(objects, { namespace: "default", ...question })).pods
        .map(({ name }) => name)
        .join();
    for (const [target, expected] of Object.entries({
      "sts/db": "db-0",
      "StatefulSets.apps/db": "db-0",
      "deploy/web po/db-0": "db-0,web-7f-x",
      "pvc/a": "db-0,web-7f-x",
      "shop/far": "far",
    }))
      assert.equal(await chosen({ targets: target.split(" ") }), expected, target);
    for (const [selector, expected] of Object.entries({
      "app==db": "db-0",
      "app!=db": "web-7f-x",
      "app in (db, web), !pod-template-hash": "db-0",
      "pod-template-hash,app notin (db)": "web-7f-x",
    }))
      assert.equal(await chosen({ selector }), expected, selector);
    await assert.rejects(
      chosen({ targets: ["sts/web"] }),
      /no pod of the StatefulSet web in the namespace default/,
    );
    await assert.rejects(chosen({ targets: ["a/b/c"] }), /"a\/b\/c" is not a valid target/);
    await assert.rejects(chosen({ selector: "app in db" }), /is not a label selector/);
    await assert.rejects(chosen({ selector: "app=bd" }), /no pod matches/);
  });

  it("reads every form of a quantity", () => {
    assert.deepEqual(["500m", "1.5Gi", "2k", "1e3", "1E", "3"].map(parseQuantity), [
      0.5,
      1.5 * 2 ** 30,
      2000,
      1000,
      1e18,
      3,
    ]);
  });

  it("keeps each word of a command one word in the shell", async () => {
    const words = ["it's", "$(echo no)", "a b", '{"x":"y;z"}', "*", "", "~"];
    const [line] = remedyLines([[["printf", "%s\\n", ...words]]], {});
    assert.deepEqual((await succeed("sh", ["-c", line])).split("\n").slice(0, -1), words);
  });

  it("prints findings and exits 1, or 0 without any, or 2 for an empty file", async () => {
    const input = JSON.stringify(LIST);
    const [text, json, clean, empty] = await Promise.all([
      runCli(["explain", "pod/db", "-f", "-", "--context", "prod"], { input }),
      runCli(["explain", "-f", "-", "-o", "json"], { input }),
      runCli(["explain", "-f", "-", "-o", "json", "-n", "shop"], {
        input: JSON.stringify([LIST, { kind: "Namespace", metadata: { name: "shop" } }]),
      }),
      runCli(["explain", "-f", "-"], { input: "" }),
    ]);
    assert.deepEqual([text.code, json.code, clean.code, empty.code], [1, 1, 0, 2]);
    assert.match(
      text.stdout,
      /^default\/db: zone\n {2}The volume pv-a[^]*\n {4}kubectl patch .* --context prod\n/,
    );
    const [{ findings, ...names }] = JSON.parse(json.stdout).pods;
    assert.deepEqual(names, { namespace: "default", name: "db" });
    assert.deepEqual(Object.keys(findings[0]), ["cause", "volumes", "message", "remedy"]);
    assert.deepEqual(JSON.parse(clean.stdout), { pods: [] });
    assert.match(empty.stderr, /it is empty.*Use the output of kubectl get pods,/);
  });
});
