import assert from "node:assert/strict";
import { output } from "@pulumi/pulumi";
import { specOf } from "../../infra/azure/cluster/spec";
import { flag, parseArgument } from "../../infra/settings";

describe("an option of another component", () => {
  it("is refused by NapCluster, which would pass it over", () =>
    assert.throws(
      () => specOf({ resourceGroupName: "rg", clusterName: "shop", nodePools: [] }),
      /NapCluster.nodePools is not a setting/,
    ));
});

describe("an Output for an option that must be plain", () => {
  it("is refused by name, and never read as the default", () => {
    const names = { resourceGroupName: "rg", clusterName: output("shop") };
    const late = {
      privateCluster: output(true),
      protect: Promise.resolve(true),
      zones: [output("1")],
    };
    assert.throws(
      () => specOf({ ...names, ...late }),
      /given for privateCluster, protect, zones\. Give a plain value/,
    );
    assert.throws(() => parseArgument("dryRun", flag, output(true)), /given for dryRun/);
  });
});
