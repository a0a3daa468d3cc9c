import assert from "node:assert/strict";
import { pino } from "pino";
import { createObserver } from "../../webhook/src/observer";

describe("a review's log line", () => {
  it("leaves out the patch, cuts long text, and is an error only for a fault", () => {
    const lines = [];
    const log = pino(
      { base: null, timestamp: false },
      { write: (line) => lines.push(JSON.parse(line)) },
    );
    const { reviewed } = createObserver(log, { countReview() {} });
    const review = { uid: "u", operation: "CREATE", volume: "v", outcome: "merged", reason: "r" };
    reviewed({ ...review, volume: "v".repeat(300), patch: "[]" }, 0);
    reviewed({ ...review, outcome: "error" }, 0);
    assert.deepEqual(lines, [
      { ...review, volume: "v".repeat(253), level: log.levels.values.info, msg: "review" },
      { ...review, outcome: "error", level: log.levels.values.error, msg: "review" },
    ]);
  });
});
