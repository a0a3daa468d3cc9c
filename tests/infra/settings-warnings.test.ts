import assert from "node:assert/strict";
import { warningsFor } from "../../infra/settings";
import { parseAsEngine } from "../../scripts/offline/engine-yaml";
import { stackName } from "../../scripts/offline/stack-config";
import { IDS, manyTags, parse, pool } from "./settings-given";

const warnings = (given, secrets) => warningsFor(parse(given), given, secrets);
const size = (systemNodePoolVmSize, rest) => ({ systemNodePoolVmSize, ...rest });

describe("the settings' warnings", () => {
  const doubtful = [
    [size("D2ds_v5"), /fewer than the 4 vCPUs/],
    [size("E8-2ds_v5"), /fewer than the 4 vCPUs/],
    [size("DS11_v2"), /fewer than the 4 vCPUs/],
    [size("D4s_v5"), /no local disk.*Managed/],
    [{ tier: "Standard" }, /^apiAllowList is empty/],
    [{ apiAllowList: ["203.0.113.7", "192.168.1.0/24"] }, /private range 192.168.1.0\/24/],
    [{ kubernetesVersion: "1.36.2" }, /Write "1.36"/],
    [{ tags: manyTags(45) }, /47 entries/],
    [{ tags: { team: "a", Team: "b" } }, /differ only in case/],
    [{ location: "Qatar Central", subnetCidr: "10.224.0.0/20" }, /StandardV2/],
    [{ location: "usgovvirginia" }, /sovereign/],
    [{ zones: [] }, /set storageClasses to \[\]/],
    [pool({ skuFamilies: ["NC"] }), /Write N\./],
    [pool({ skuFamilies: ["A"] }), /Premium storage/],
    [
      pool({ labels: { "karpenter.azure.com/sku-storage-premium-capable": "false" } }),
      /Remove the label/,
    ],
    [{ podCidr: "192.168.0.0/21" }, /room for 8 nodes/],
    [{ acrId: IDS.acrId, acrSku: "Premium" }, /^acrSku has no effect/],
    [
      { logWorkspaceId: IDS.logWorkspaceId, logRetentionDays: 90 },
      /^logRetentionDays has no effect/,
    ],
    [{ zoneFix: "none", dryRun: true }, /^dryRun has no effect, because zoneFix is none/],
    [{ zoneFix: "policy", baseImage: "a.io/b" }, /^baseImage has no effect/],
    [{ webhookImage: "a.io/b", baseImageRevision: "2" }, /because webhookImage is set/],
    [{ zoneFix: "none", installCertManager: false, certManagerChart: "./a" }, /^certManagerChart/],
    [{ installCertManager: false }, /so it is installed/],
    [{ tags: { centre: 64 } }, /^tags.centre was read as the number 64.*Quote it/],
    [{ tags: { "made on": "2026-12-21 00:00:00 +0000 UTC" } }, /^tags\["made on"\].* date/],
    [pool({ labels: { release: 1.1 } }), /^nodePools\[0\].labels.release was read/],
  ];
  for (const [given, message] of doubtful) {
    it(`have one for ${JSON.stringify(given).slice(0, 80)}`, () => {
      const found = warnings(given);
      assert.equal(found.length, 1, found.join("\n"));
      assert.match(found[0], message);
    });
  }

  it("have none for the defaults, nor once their advice is followed", () => {
    const sound = [
      {},
      ...["DS3_v2", "D4s_v3", "D4as_v4", "L8s_v3"].map((name) => size(name)),
      size("D4s_v5", { systemNodePoolOsDisk: "Managed" }),
      { kubernetesVersion: "1.36.2", upgradeChannel: "none" },
      { tags: { ...manyTags(44), Environment: "0100" } },
      { location: "qatarcentral" },
      {
        ...IDS,
        tier: "Standard",
        privateCluster: true,
        resourceGroupName: "hub",
        useExistingResourceGroup: true,
        diskResourceGroup: "hub",
      },
      { zones: [], storageClasses: [] },
      { zoneFix: "policy", installCertManager: false },
      pool({ weight: 5, skuFamilies: ["N"] }),
    ];
    assert.deepEqual(
      sound.flatMap((given) => warnings(given)),
      [],
    );
  });

  it("show no secret", () =>
    assert.match(
      warnings({ apiAllowList: "10.9.8.7" }, ["apiAllowList"]).join(),
      /^apiAllowList \D+$/,
    ));
});

describe("the offline plan's settings", () => {
  it("are read from YAML as the engine reads them", () =>
    assert.deepEqual(
      parseAsEngine('[0100, 1.10, 2026-12-21, "0100", 1_000, 089, 02:00, no, 1.2.3]'),
      [64, 1.1, "2026-12-21 00:00:00 +0000 UTC", "0100", 1000, 89, "02:00", "no", "1.2.3"],
    ));

  it("are found whatever ends the lines", () =>
    assert.deepEqual(parseAsEngine("# a\rb: 1\r\nc: 2\n"), { b: 1, c: 2 }));

  it("are those of a stack by its short or its full name", () => {
    assert.deepEqual(
      ["prod", "org/prod", "org/project/prod"].map(stackName),
      Array(3).fill("prod"),
    );
    assert.throws(() => stackName("a/b/c/d"), /ORG\/PROJECT\/STACK/);
  });
});
