import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse as parseYaml } from "yaml";
import { tagsForDriver } from "../../infra/kubernetes/disk-tags";
import { nodeClassSpec, nodePoolSpec } from "../../infra/kubernetes/karpenter-specs";
import { nodeSourcesOf, warningOfDrift } from "../../infra/kubernetes/node-drift";
import { withOverrides } from "../../infra/pulumi/merge";
import { warningsFor } from "../../infra/settings";
import { NODE_CLASS_KEYS, NODE_POOL_KEYS } from "../../infra/settings/values/overrides";
import { roleCommand } from "../../infra/stacks/disk-role-advice";
import { loadExtension } from "../../infra/stacks/extension";
import { succeed, temporaryFolder } from "../support/processes";
import { publishedSchema } from "../support/published-schemas";
import { IDS, manyTags, parse, pool } from "./settings-given";

const ofClass = (sku, parameters, more) => ({
  storageClasses: [{ name: "a", sku, parameters }],
  ...more,
});
const SET = IDS.acrId.replace("ContainerRegistry/registries", "Compute/diskEncryptionSets");
const EXISTING = { existingCluster: { context: "c" }, zoneFix: "policy" };
const PERSON = { objectId: "77777777-7777-4777-8777-777777777777", type: "Group", role: "writer" };

describe("a team's settings", () => {
  for (const [settings, message] of [
    [
      ofClass("Premium_ZRS", { cachingMod: "None" }),
      /parameters.cachingMod is not a setting. Did you mean cachingMode\?/,
    ],
    [
      ofClass("Premium_ZRS", { diskiopsreadwrite: 5000 }),
      /DiskIOPSReadWrite .* only PremiumV2_LRS and UltraSSD_LRS/,
    ],
    [
      ofClass("PremiumV2_LRS", { cachingmode: "readonly" }),
      /cachingMode .* None for PremiumV2_LRS/,
    ],
    [
      ofClass("PremiumV2_LRS", { diskiopsreadwrite: "many" }),
      /diskiopsreadwrite is "many". It must be a whole number/,
    ],
    [
      ofClass("StandardSSD_ZRS", { enableBursting: true }),
      /only Premium_LRS and Premium_ZRS burst/,
    ],
    [ofClass("Premium_ZRS", { networkAccessPolicy: "AllowPrivate" }), /given with diskAccessID/],
    [ofClass("Premium_ZRS", { skuname: "Premium_LRS" }), /the class's sku sets it/],
    [ofClass("Premium_ZRS", { resourceGroup: "x" }), /diskResourceGroup sets it/],
    [ofClass("Premium_ZRS", { maxShares: 2, MAXSHARES: 3 }), /differ in more than letter case/],
    [ofClass("Premium_ZRS", { tags: "a=b" }, { tagDisks: true }), /the stack sets the tags/],
    [
      ofClass("Premium_ZRS", { diskEncryptionSetID: SET }, { diskEncryptionSetId: SET }),
      /sets it for every class/,
    ],
    [
      pool({ maxPods: 50 }),
      /nodePools\[0\].maxPods is not a setting. It belongs under a pool's nodeClassOverrides/,
    ],
    [pool({ nodePoolOverrides: { kubelet: {} } }), /It belongs under a pool's nodeClassOverrides/],
    [pool({ nodeClassOverrides: { kublet: {} } }), /Did you mean kubelet\?/],
    [
      { clusterOverrides: { workloadAutoscalerProfile: {} } },
      /Did you mean workloadAutoScalerProfile\?/,
    ],
    [
      { clusterOverrides: { resourceName: "other" } },
      /clusterOverrides.resourceName is not a setting/,
    ],
    [
      { access: [{ ...PERSON, namespaces: [] }] },
      /namespaces is \[\]. It must be a list of one or more/,
    ],
    [{ access: [{ ...PERSON, role: "admin" }] }, /belongs under admins/],
    [{ access: [{ ...PERSON, namespaces: ["a/../.."] }] }, /a namespace's name/],
    [
      {
        maintenanceWindow: {
          day: "Sunday",
          notAllowed: [{ start: "2027-02-30", end: "2027-03-01" }],
        },
      },
      /a date such as/,
    ],
    [
      {
        maintenanceWindow: {
          day: "Sunday",
          notAllowed: [{ start: "2027-03-02", end: "2027-03-01" }],
        },
      },
      /end is not before/,
    ],
    [
      { ...EXISTING, tagDisks: true },
      /tagDisks is "true". It must be unset beside existingCluster/,
    ],
  ]) {
    it(`refuses ${JSON.stringify(settings).slice(0, 130)}`, () =>
      assert.throws(() => parse(settings), message));
  }

  it("gives the driver its parameters as text, spelt as it compares them", () => {
    const given = {
      CACHINGMODE: "readonly",
      maxShares: 2,
      enableBursting: "True",
      "device-setting/queue/read_ahead_kb": 8,
    };
    assert.deepEqual(parse(ofClass("premium_zrs", given)).storageClasses[0].parameters, {
      cachingMode: "ReadOnly",
      enableBursting: "true",
      maxShares: "2",
      "device-setting/queue/read_ahead_kb": "8",
    });
  });

  it("gives an existing cluster classes only when asked", () => {
    const countFor = (more) => parse({ ...EXISTING, ...more }).storageClasses.length;
    assert.deepEqual(
      [countFor({}), countFor({ diskResourceGroup: "disks" }), countFor(ofClass("Premium_LRS"))],
      [0, 2, 1],
    );
  });

  it("warns of an Ultra class that no pool can serve", () => {
    const [warning, ...others] = warningsFor(parse(ofClass("UltraSSD_LRS")));
    assert.match(warning, /a pool that requires karpenter.azure.com\/sku-storage-ultra-ssd/);
    assert.deepEqual(others, []);
  });

  it("may be secrets only where the state and the preview can keep them so", () => {
    const tags = { tags: { owner: "hunter2" } };
    assert.equal(parse(tags, ["tags"]).tags.owner, "hunter2");
    assert.throws(
      () => parse({ clusterName: "hunter2" }, ["clusterName"]),
      ({ message }) => /clusterName .*no secret/.test(message) && !message.includes("hunter2"),
    );
  });

  it("knows the top-level keys of Karpenter's published CRDs", function () {
    const keysIn = (file) =>
      Object.keys(
        parseYaml(publishedSchema(file)).spec.versions.at(-1).schema.openAPIV3Schema.properties.spec
          .properties,
      );
    if (!publishedSchema("README.md")) this.skip();
    assert.deepEqual(
      [NODE_POOL_KEYS, NODE_CLASS_KEYS],
      ["karpenter.sh_nodepools.yaml", "karpenter.azure.com_aksnodeclasses.yaml"].map(keysIn),
    );
  });
});

describe("overrides", () => {
  const specsOf = (keys, tags) => {
    const [parsed] = parse(pool(keys)).nodePools;
    return [
      nodePoolSpec(parsed, { location: "eastus2", zones: ["1"] }),
      nodeClassSpec(parsed, { tags }),
    ];
  };

  it("merge maps key by key and take lists whole, and null removes a key", () => {
    const merged = withOverrides(
      { a: { b: 1, c: [1, 2], d: 1 } },
      JSON.parse('{"a":{"c":[3],"d":null,"__proto__":{"x":1}}}'),
    );
    assert.deepEqual(
      [merged.a.b, merged.a.c, "d" in merged.a, merged.a.x],
      [1, [3], false, undefined],
    );
  });

  it("leave Cilium's startup taint", () => {
    const [spec] = specsOf({
      nodePoolOverrides: { template: { spec: { startupTaints: [{ key: "theirs" }] } } },
    });
    assert.deepEqual(
      spec.template.spec.startupTaints.map(({ key }) => key),
      ["node.cilium.io/agent-not-ready", "theirs"],
    );
  });

  it("get a warning where they replace nodes", () => {
    const applied = nodeSourcesOf(...specsOf({ nodeClassOverrides: { maxPods: 50 } }));
    const warningFor = (keys, tags) =>
      warningOfDrift(
        "a",
        nodeSourcesOf(...specsOf({ nodeClassOverrides: { maxPods: 50 }, ...keys }, tags)),
        applied,
      );
    assert.equal(warningFor({ weight: 5, consolidateAfter: "1m" }, { a: "b" }), undefined);
    assert.match(
      warningFor({ nodeClassOverrides: { maxPods: 60 } }),
      /replace every node of the pool a/,
    );
    assert.match(warningFor({ terminationGracePeriod: "1h" }), /every node/);
    assert.match(warningFor({ skuFamilies: ["E"] }), /no longer meets the requirements/);
    assert.match(warningFor({ nodeClassOverrides: {} }), /every node/);
  });
});

describe("the tags of disks", () => {
  it("leave out, with a warning, each that the driver would misread", () => {
    const misread = {
      owners: "a,b",
      "a=b": "c",
      padded: " x",
      claim: "${pvc.metadata.name}",
      "pv-zone-fix-cluster": "x",
    };
    const { pairs, warnings } = tagsForDriver({ z: "a=b", ...misread, a: "" });
    assert.deepEqual([pairs, warnings.length], [["a=", "z=a=b"], 5]);
    assert.equal(tagsForDriver(manyTags(50)).pairs.length, 44);
  });
});

describe("the role command for an existing cluster", () => {
  it("hands az each name as one word", async () => {
    const command = roleCommand(
      "disks(1)",
      "azure:///subscriptions/s/resourceGroups/mc_a(b)/providers/x/y/z",
    );
    const printed = await succeed("bash", ["-ec", `az() { printf '<%s>' "$@"; }; ${command}`]);
    assert.match(
      printed,
      /<--scope><\/subscriptions\/s\/resourceGroups\/disks\(1\)>.*<--name><mc_a\(b\)>/,
    );
  });
});

describe("an extension", () => {
  const withSource = (source) => {
    const file = join(temporaryFolder("extension"), "team.js");
    writeFileSync(file, source);
    return () => loadExtension(file)({ components: { aks: "it" }, outputs: { kubeconfig: 1 } });
  };

  it("gets the components, and adds its outputs", () =>
    assert.deepEqual(withSource("exports.default = ({ aks }) => ({ aks })")(), {
      kubeconfig: 1,
      aks: "it",
    }));

  it("is refused, with the cause, if it is missing or of the wrong shape", () => {
    assert.throws(() => loadExtension("/nonexistent/team.ts"), /where there is no module/);
    assert.throws(withSource("exports.team = () => {}"), /a function as its default export/);
    assert.throws(withSource("exports.default = async () => ({})"), /must not be async/);
    assert.throws(
      withSource("exports.default = () => ({ kubeconfig: 2 })"),
      /kubeconfig, which the stack has already/,
    );
  });
});
