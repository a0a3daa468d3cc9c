import assert from "node:assert/strict";
import { nextStep } from "../../cli/commands/migrate/next-step";
import { plannedRowsOf, statusOf } from "../../cli/commands/migrate/outcome";
import { claim, holdState, MOVE, stateIn, volume } from "./migration-state";

const move = { ...MOVE, copy: "pvc-copy" };
const ON_COPY = {
  move,
  old: volume("old", "Released"),
  copy: volume("copy", "Bound"),
  claim: claim("copy", { volumeName: "pvc-copy" }),
};
const WITHOUT_CLAIM = { ...ON_COPY, copy: volume("copy", "Released"), claim: undefined };
const BACK = {
  ...WITHOUT_CLAIM,
  old: volume("old", "Bound", "returned"),
  claim: claim("returned", { volumeName: "pvc-old" }),
};
const POD = {
  metadata: { name: "db-0" },
  spec: { volumes: [{ persistentVolumeClaim: { claimName: "data-db-0" } }] },
  status: {},
};
const BROKEN = {
  deleted: holdState(),
  "made anew": holdState("second"),
  "passed by a pod": { ...holdState("first"), pods: [POD] },
};
const reverting = (parts, noted) => stateIn("reverting", parts, { wentBack: true, ...noted });

describe("a migration that is going back", () => {
  for (const [how, hold] of Object.entries(BROKEN)) {
    it(`first notes that the copy may have been used, if the hold was ${how}`, () => {
      for (const parts of [ON_COPY, WITHOUT_CLAIM, BACK])
        for (const intent of [{}, { goal: "rollback" }]) {
          const { body } = nextStep(reverting(parts, { hold }), intent);
          assert.deepEqual([body.phase, body.wasUsed], ["reverting", true]);
        }
    });
  }

  it("leaves a copy that may have been used only with --rollback", () => {
    const noted = { hold: holdState(), wasUsed: true };
    for (const state of [
      reverting(ON_COPY, noted),
      reverting(WITHOUT_CLAIM, noted),
      stateIn("stopping", ON_COPY, noted),
    ]) {
      for (const intent of [{}, { goal: "migrate" }]) {
        const { how, reason } = nextStep(state, intent);
        assert.equal(how, "stuck");
        assert.match(reason, /may have written to the copy/);
      }
      const held = { ...state, hold: holdState("second") };
      for (const intent of [{ goal: "rollback" }, { isRollback: true }])
        assert.equal(nextStep(held, intent).kind, "write");
      assert.match(statusOf(state.migration, {})[0].reason, /--apply --rollback/);
    }
  });

  it("goes on by itself while no pod can have had the copy, or once the PVC is back", () => {
    assert.match(nextStep(reverting(ON_COPY), {}).did, /deleted the PVC/);
    const unmade = {
      ...ON_COPY,
      copy: undefined,
      claim: claim("copy", { dataSource: { name: "snapshot" } }, "Pending"),
    };
    const noted = { hold: holdState("second"), wasUsed: true };
    assert.match(nextStep(reverting(unmade, noted), {}).did, /deleted the PVC/);
    assert.equal(nextStep(reverting(BACK, noted), {}).body.phase, "restarting");
  });

  it("does not plan with the words that no pod has used a copy that one may have", () => {
    for (const phase of ["switching", "reverting"]) {
      const reasonUnder = (hold) =>
        plannedRowsOf("rollback", stateIn(phase, ON_COPY, { hold }))[0].reason;
      assert.match(reasonUnder(holdState("first")), /No pod has used the copy/);
      assert.match(reasonUnder(holdState()), /discards/);
    }
  });

  describe("and has its old disk again", () => {
    const old = { ...BACK.old, metadata: { ...BACK.old.metadata, labels: {} } };
    const restarting = (parts, noted = {}) =>
      stateIn(
        "restarting",
        { ...BACK, old, ...parts },
        { hold: holdState(), wentBack: true, ...noted },
      );

    it("deletes an unused copy, and keeps a used one", () => {
      assert.match(nextStep(restarting({}), {}).did, /delete its disk/);
      assert.equal(nextStep(restarting({}, { wasUsed: true }), {}).body.phase, "rolled-back");
    });

    it("keeps a copy that somebody has given to another PVC", () => {
      for (const phase of ["Bound", "Released"]) {
        const { body } = nextStep(restarting({ copy: volume("copy", phase, "other") }), {});
        assert.deepEqual([body.phase, body.wasUsed], ["rolled-back", true]);
      }
    });

    it("keeps a copy that was left on Retain when the journal was removed", () =>
      assert.equal(nextStep({ ...restarting({}), journal: undefined }, {}).how, "gone"));
  });
});
