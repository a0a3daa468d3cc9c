// Runs explain's reasoning on a list of objects, in this process.
import assert from "node:assert/strict";
import { remedyLines } from "../../cli/advice/command";
import { explainPods } from "../../cli/commands/explain/explain";
import { parseTarget } from "../../cli/model/target";
import { snapshotOf } from "./snapshot-of";

/** A volume and a claim of a test are Bound unless it says otherwise. */
export async function reportOn(objects, question = {}, forbidden = []) {
  const snapshot = await snapshotOf(objects);
  const targets = question.targets?.map((each) => parseTarget(each, question.namespace));
  const omitted = forbidden.length > 0 ? [] : snapshot.omitted;
  return explainPods({ ...snapshot, forbidden, omitted }, { ...question, targets });
}

/** Those of the pod `db`, each with its message and remedy in `text`. */
export async function findingsOn(objects, question = {}, forbidden = []) {
  const { pods } = await reportOn(objects, { targets: ["db"], ...question }, forbidden);
  return (pods[0]?.findings ?? []).map((finding) => ({
    ...finding,
    text: [finding.message, ...remedyLines(finding.remedy, {})].join("\n"),
  }));
}

/** Each case is its objects, "CAUSE VOLUME..." or "" for none, and what the text must match, or `{ not }`. */
export function itFinds(cases, question = {}) {
  for (const [what, [objects, expected, ...patterns]] of Object.entries(cases)) {
    it(`gives ${expected || "no finding"} for ${what}`, async () => {
      const findings = await findingsOn(objects, question);
      const text = findings.map(({ text }) => text).join("\n");
      const summary = findings.map(({ cause, unexplained, volumes, zones = [] }) =>
        [unexplained ? "unexplained" : cause, ...volumes, ...zones].join(" "),
      );
      assert.equal(summary.join(", "), expected, text);
      for (const pattern of patterns) {
        if (pattern.not) assert.doesNotMatch(text, pattern.not);
        else assert.match(text, pattern);
      }
      assert.doesNotMatch(text, /undefined|NaN|\[object/);
    });
  }
}

export const event = (kind, name, reason, { uid, ...fields }) => ({
  apiVersion: "v1",
  kind: "Event",
  type: "Warning",
  reason,
  involvedObject: { kind, namespace: "default", name, uid },
  ...fields,
});
