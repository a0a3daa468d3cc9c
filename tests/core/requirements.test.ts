import assert from "node:assert/strict";
import fc from "fast-check";
import {
  admits,
  ANYTHING,
  countOf,
  intersect,
  isSatisfiable,
  requirementOf,
  requirementsOf,
} from "../../core/requirements";

const of = (operator, ...values) => requirementOf({ operator, values });
const among = (key, ...values) => ({ key, operator: "In", values });

describe("a node requirement", () => {
  const LABELS = [undefined, "", "a", "3", "4", "5"];
  for (const [operator, values, passing] of [
    ["In", ["a", ""], ["", "a"]],
    ["NotIn", ["a", "4"], [undefined, "", "3", "5"]],
    ["Exists", [], ["", "a", "3", "4", "5"]],
    ["DoesNotExist", [], [undefined]],
    ["Gt", ["4"], ["5"]],
    ["Gte", ["4"], ["4", "5"]],
    ["Lt", ["4"], ["3"]],
    ["Lte", ["4"], ["3", "4"]],
    ["Gt", ["four"], []],
    ["constructor", ["4"], []],
  ] as [string, string[], unknown[]][]) {
    it(`passes the right labels with ${operator} [${values}]`, () => {
      const requirement = requirementOf({ operator, values });
      assert.deepEqual(
        LABELS.filter((label) => admits(requirement, label)),
        passing,
      );
    });
  }

  it("intersects to just the labels that all parts pass, and counts them", async () => {
    const value = fc.constantFrom("a", "b", "0", "1", "2", "3", "4");
    const part = fc.oneof(
      fc.tuple(fc.constantFrom("In", "NotIn"), fc.array(value, { minLength: 1 })),
      fc.tuple(fc.constantFrom("Exists", "DoesNotExist"), fc.constant([])),
      fc.tuple(fc.constantFrom("Gt", "Gte", "Lt", "Lte"), fc.tuple(value)),
    );
    // "99" passes exactly when values without end do.
    const labels = ["a", "b", "0", "1", "2", "3", "4", "99"];
    const property = fc.property(fc.array(part, { maxLength: 4 }), (written) => {
      const parts = written.map(([operator, values]) => of(operator, ...values));
      const whole = parts.reduce(intersect, ANYTHING);
      const passing = [undefined, ...labels].filter((label) =>
        parts.every((each) => admits(each, label)),
      );
      assert.deepEqual(
        [undefined, ...labels].filter((label) => admits(whole, label)),
        passing,
      );
      assert.equal(isSatisfiable(whole), passing.length > 0);
      const count = passing.filter((label) => label !== undefined).length;
      assert.equal(countOf(whole), passing.includes("99") ? Infinity : count);
    });
    await fc.assert(property, { numRuns: 2000 });
  });

  it("takes an alias for its label", () => {
    const requirements = requirementsOf([
      among("beta.kubernetes.io/arch", "arm64"),
      among("kubernetes.io/arch", "amd64"),
      among("topology.disk.csi.azure.com/zone", "eastus2-1", "eastus2-2", ""),
      among("failure-domain.beta.kubernetes.io/zone", "eastus2-2", "eastus2-3", "0"),
    ]);
    assert.deepEqual(
      [...requirements].map(([key, { values }]) => [key, [...values]]),
      [
        ["kubernetes.io/arch", []],
        ["topology.kubernetes.io/zone", ["eastus2-2", "0"]],
      ],
    );
  });
});
