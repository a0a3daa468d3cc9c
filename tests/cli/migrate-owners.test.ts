import assert from "node:assert/strict";
import { nextStep } from "../../cli/commands/migrate/next-step";
import { ownersOf, ownerWarnings } from "../../cli/commands/migrate/owners";
import { Api } from "../../core/kube";
import { MOVE, OWNER, stateIn, volume } from "./migration-state";

describe("a PVC that migrate creates", () => {
  for (const [which, [phase, parts]] of Object.entries({
    "for the copy": ["switching", { old: volume("old", "Released"), node: "node" }],
    "for the old disk": ["reverting", { old: volume("old", "Available", "") }],
  })) {
    it(`${which} has the owners that the cluster has, not those of the journal`, () => {
      for (const owners of [[], [OWNER]]) {
        const { method, body } = nextStep(stateIn(phase, { ...parts, owners }), {});
        assert.deepEqual([method, body.metadata.ownerReferences], ["POST", owners]);
      }
    });
  }
});

describe("the owners of a PVC", () => {
  const type = (name, kind, namespaced = true) => ({ name, kind, namespaced });
  const list = (name, uid, more = {}) => ({
    metadata: {},
    items: [{ metadata: { name, uid, resourceVersion: "1", ...more } }],
  });
  const SETS = "/apis/apps/v1/namespaces/shop/statefulsets";
  const DATABASE = { apiVersion: "example.com/v1", kind: "Database", name: "orders", uid: "db-1" };
  const DATABASES = "/apis/example.com/v1/databases";
  const moveOf = (owner) => ({
    ...MOVE,
    claim: { metadata: { name: "data-db-0", ownerReferences: [owner] } },
  });

  /** A number stands for a refusal with that status. */
  function cluster(answers) {
    const all = {
      "/apis/apps/v1": {
        resources: [
          type("statefulsets/status", "StatefulSet"),
          type("statefulsets", "StatefulSet"),
        ],
      },
      "/apis/example.com/v1": { resources: [type("databases", "Database", false)] },
      ...answers,
    };
    const transport = async ({ path }) => {
      const answer = all[path.split("?")[0]] ?? 404;
      return typeof answer === "number"
        ? { status: answer, text: "{}" }
        : { status: 200, text: JSON.stringify(answer) };
    };
    return new Api(transport, { attempts: 1 });
  }

  for (const [what, [owner, answers, verdict]] of Object.entries({
    "keep one that exists": [OWNER, { [SETS]: list("db", "set-1") }, "live"],
    "keep one of another kind and scope": [
      DATABASE,
      { [DATABASES]: list("orders", "db-1") },
      "live",
    ],
    "lose one that is gone": [OWNER, { [SETS]: { metadata: {}, items: [] } }],
    "lose one that was made anew": [OWNER, { [SETS]: list("db", "set-2") }],
    "lose one that is being deleted": [
      OWNER,
      { [SETS]: list("db", "set-1", { deletionTimestamp: "2026-01-01T00:00:00Z" }) },
    ],
    "lose one whose kind is gone": [DATABASE, { "/apis/example.com/v1": 404 }],
    "lose one that may not be listed, with a warning": [DATABASE, { [DATABASES]: 403 }, "unknown"],
    "lose one whose list fails, with a warning": [DATABASE, { [DATABASES]: 500 }, "unknown"],
  })) {
    it(what, async () => {
      const [api, move] = [cluster(answers), moveOf(owner)];
      assert.deepEqual(await ownersOf(api, "shop", move), {
        live: verdict === "live" ? [owner] : [],
        unknown: verdict === "unknown" ? [owner] : [],
      });
      assert.match(
        (await ownerWarnings(api, { namespace: "shop" }, move)).join(),
        verdict === "unknown" ? /without its owner, the Database orders/ : /^$/,
      );
    });
  }
});
