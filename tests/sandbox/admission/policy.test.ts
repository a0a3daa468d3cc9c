import assert from "node:assert/strict";
import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { decideMerge } from "../../../core";
import { reply, review } from "../../../webhook/src/admission";
import { until } from "../../support/until";
import { diskVolume, splitTerms, termsOf } from "../../volumes/cases";
import { generatedTerms } from "../../volumes/generated";
import { patched, requestFor } from "../../webhook/reviews";
import { itBehavesAsTheFix } from "../fix-behaviour";
import { startControlPlane } from "../harness/control-plane";
import { PVS } from "../harness/kube-api";
import { installPolicy, POLICY } from "../harness/shipped-policy";
import { merges, SKIP, untilFixIs } from "../harness/workloads";

const KINDS = [
  ...Array(6).fill({}),
  { csi: undefined, azureDisk: { diskName: "d", diskURI: "/subscriptions/d", kind: "Managed" } },
  { csi: { driver: "file.csi.azure.com", volumeHandle: "f" } },
  SKIP,
  { annotations: { "pv-zone-fix/skip": "false" } },
];
const sample = (seed, numRuns) =>
  fc.sample(fc.tuple(generatedTerms, fc.constantFrom(...KINDS), generatedTerms), { seed, numRuns });

/** The terms that the TypeScript rule makes of a request. */
const byTheRule = (request) => termsOf(patched(request.object, reply(review(request, false))));
const plain = (value) => JSON.parse(JSON.stringify(value));

describe("the policy", () => {
  let plane, api;
  before(async () => {
    plane = await startControlPlane();
    ({ api } = plane);
    await api.create(PVS, diskVolume("older"));
    await installPolicy(api);
  });
  after(() => plane.stop());

  itBehavesAsTheFix(() => api, "older");

  it("agrees with the TypeScript rule on 1,500 generated creates", async () => {
    let merged = 0;
    for (const [terms, kind] of await sample(1, 1500)) {
      const volume = plain(diskVolume("generated", terms, kind));
      const stored = termsOf(await api.create(`${PVS}?dryRun=All`, volume));
      assert.deepEqual(stored, byTheRule(requestFor(volume)), JSON.stringify(volume));
      merged += stored.length < terms.length;
    }
    assert.ok(merged > 250 && merged < 1250, `${merged} merged`);
  });

  it("agrees with the TypeScript rule on 800 generated updates", async () => {
    const seen = { merged: 0, kept: 0, refused: 0 };
    for (const [index, [terms, kind, unrelated]] of (await sample(2, 800)).entries()) {
      const name = `update-${index}`;
      const [first] = decideMerge(diskVolume(name, terms)).terms ?? terms;
      const reordered = [{ matchExpressions: first.matchExpressions.toReversed() }];
      const storedTerms = [null, terms, [first], [first], reordered, unrelated][index % 6];
      const oldObject = await api.create(PVS, diskVolume(name, storedTerms, { ...kind, ...SKIP }));
      const object = plain(diskVolume(name, terms, kind));

      const expected = byTheRule(requestFor(object, { operation: "UPDATE", oldObject }));
      const update = api.send("PUT", `${PVS}/${name}?dryRun=All`, object);
      if (storedTerms && !isDeepStrictEqual(expected, termsOf(oldObject))) {
        // The refusal prints the affinity as admission left it.
        const error = await update.then(assert.fail, (it) => it);
        assert.match(error.message, /immutable/);
        assert.equal(
          error.message.split('"details"')[0].match(/"MatchExpressions/g).length,
          expected.length,
          error.message,
        );
        seen.refused++;
      } else {
        assert.deepEqual(termsOf(await update), expected, JSON.stringify([oldObject, object]));
        seen[expected.length < terms.length ? "merged" : "kept"]++;
      }
    }
    assert.ok(
      Object.values(seen).every((count) => count > 60),
      JSON.stringify(seen),
    );
  });

  it("lets a volume through when its expression errors", async () => {
    const patch = [
      { op: "replace", path: "/spec/variables/0/expression", value: "object.spec.noSuchField" },
    ];
    await api.send("PATCH", POLICY, patch, "application/json-patch+json");
    await untilFixIs(api, false);
    assert.deepEqual(termsOf(await api.create(PVS, diskVolume("despite-error"))), splitTerms());
    // The same error blocks the volume under the default, so the expression does fail.
    await api.patch(POLICY, { spec: { failurePolicy: "Fail" } });
    await until("a refusal", () =>
      merges(api).then(
        () => false,
        (error) => /noSuchField/.test(error.message),
      ),
    );
  });
});
