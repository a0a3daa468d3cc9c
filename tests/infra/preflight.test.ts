import assert from "node:assert/strict";
import { specOf } from "../../infra/azure/cluster/spec";
import { askAzure } from "../../infra/azure/preflight/answers";
import { judgeSubscription } from "../../infra/azure/preflight/judge";
import { needsOf } from "../../infra/azure/preflight/needs";
import { AzureError } from "../../infra/azure/resource-manager";
import { report } from "../../infra/pulumi/findings";
import { keysOf, NAP_CLUSTER_FIELDS, pick } from "../../infra/settings";
import { IDS, parse } from "./settings-given";

const SUBSCRIPTION = "33333333-3333-4333-8333-333333333333";
const FAMILY = "standardDDSv5Family";

const size = (name, family, { zones = ["2", "1", "3"], restrictions = [], ...given } = {}) => ({
  resourceType: "virtualMachines",
  name: `Standard_${name}`,
  family,
  locationInfo: [{ location: "eastus2", zones }],
  capabilities: Object.entries({
    vCPUs: /\d+/.exec(name)[0],
    EphemeralOSDiskSupported: "True",
    EncryptionAtHostSupported: "True",
    MaxResourceVolumeMB: "153600",
    CpuArchitectureType: "x64",
    ...given,
  }).map(([name, value]) => ({ name, value })),
  restrictions,
});
const notInZone3 = [{ type: "Zone", values: ["eastus2"], restrictionInfo: { zones: ["3"] } }];
const notInRegion = [{ type: "Location", values: ["eastus2"], restrictionInfo: {} }];
const disk = (name) => ({ resourceType: "disks", name });
const skus = (ours = {}, disks = ["Premium_ZRS", "StandardSSD_ZRS"]) => [
  size("D4ds_v5", FAMILY, ours),
  size("D8ds_v5", FAMILY),
  size("D2ads_v5", "standardDADSv5Family"),
  size("D4pds_v6", "standardDPDSv6Family", { CpuArchitectureType: "Arm64" }),
  size("D4ads_v6", "standardDADSv6Family", { restrictions: notInRegion }),
  size("D4ads_v5", "standardDADSv5Family"),
  ...disks.map(disk),
];
const usages = (given = {}) =>
  Object.entries({
    cores: [0, 500],
    lowPriorityCores: [0, 500],
    // Azure's two lists do not agree on the case.
    StandardDdsv5Family: [0, 500],
    standardDADSv5Family: [0, 500],
    ...given,
  }).map(([value, [currentValue, limit]]) => ({ name: { value }, currentValue, limit }));
const version = (name, ...supportPlan) => ({
  version: name,
  capabilities: { supportPlan },
  patchVersions: { [`${name}.2`]: {} },
});

const refuse = (status, code) => () => Promise.reject(new AzureError(status, code));

/** Answers by the path's last part. A function is called with the path, and may throw. */
const HEALTHY = {
  locations: [{ name: "eastus2" }, { name: "westeurope" }],
  skus: skus(),
  usages: usages(),
  kubernetesVersions: {
    values: [
      version("1.37", "KubernetesOfficial"),
      version("1.36", "KubernetesOfficial", "AKSLongTermSupport"),
      version("1.31", "AKSLongTermSupport"),
    ],
  },
  virtualMachineScaleSets: refuse(404, "ResourceGroupNotFound"),
  virtualMachines: [],
  EncryptionAtHost: { properties: { state: "Registered" } },
  permissions: [{ actions: ["*"], notActions: [] }],
  otherwise: { registrationState: "Registered" },
};

async function findings(given, answers = {}, source = {}) {
  const all = { ...HEALTHY, ...answers };
  const answer = async (path) => {
    const found = all[path.split("?")[0].split("/").at(-1)] ?? all.otherwise;
    return typeof found === "function" ? found(path) : found;
  };
  const checked = (type, value) => type.safeParse(value).data ?? assert.fail("odd shape");
  const azure = {
    get: async (path, type) => checked(type, await answer(path)),
    list: async (path, item) => (await answer(path)).map((each) => checked(item, each)),
  };
  const settings = parse({ resourceGroupName: "rg", clusterName: "shop", ...given });
  const spec = specOf(pick(settings, keysOf(NAP_CLUSTER_FIELDS)));
  const needs = needsOf({ subscriptionId: SUBSCRIPTION, spec, ...source }, settings);
  const judged = judgeSubscription(needs, await askAzure(needs, Promise.resolve(azure)));
  return judged.map(({ level, text }) => `${level}: ${text}`);
}

function assertOnly(found, ...patterns) {
  assert.equal(found.length, patterns.length, found.join("\n"));
  for (const [index, pattern] of patterns.entries()) assert.match(found[index], pattern);
}

const ENCRYPTED = { encryptionAtHost: true };
const pools = (cpu, rest) => ({
  nodePools: [{ name: "p", limits: { cpu, memory: "1Ti" }, ...rest }],
});
const OTHER_SIZE = "systemNodePoolVmSize to Standard_D4ads_v5\\.$";
const CONTRIBUTOR = { actions: ["*"], notActions: ["Microsoft.Authorization/*/Write"] };

describe("the preflight", () => {
  const cases = {
    "nothing in a healthy subscription": [{ ...ENCRYPTED, monitoring: {} }, {}],
    "a misspelt region": [{ location: "eastus22" }, {}, /^error: .*Did you mean eastus2\?/],
    "a size that the region lacks": [
      { systemNodePoolVmSize: "D4ds_v9" },
      {},
      /^error: The VM size Standard_D4ds_v9 in eastus2 is not available.*Standard_D4ds_v5\.$/,
    ],
    "a size that the subscription may not use": [
      {},
      { skus: skus({ restrictions: notInRegion }) },
      new RegExp(`^error: .*not available to this subscription. Set ${OTHER_SIZE}`),
    ],
    "a zone that the subscription may not use": [
      {},
      { skus: skus({ restrictions: notInZone3 }) },
      new RegExp(
        `^error: .*in zone 3. Set systemNodePoolZones to \\[1, 2\\]. Or set ${OTHER_SIZE}`,
      ),
    ],
    "nothing once the pool has the zones that it named": [
      { systemNodePoolZones: "[1, 2]" },
      { skus: skus({ restrictions: notInZone3 }) },
    ],
    "a zone that lacks the size": [{}, { skus: skus({ zones: ["1"] }) }, /^error: .*zone 2 or 3/],
    "a region without zones": [
      {},
      { skus: [size("D4ds_v5", FAMILY, { zones: [] })] },
      /^error: eastus2 has no availability zones.*set zones to \[\]/,
    ],
    "a size without encryption at host": [
      ENCRYPTED,
      { skus: skus({ EncryptionAtHostSupported: "False" }) },
      /^error: .*Set encryptionAtHost to false/,
    ],
    "a size without an ephemeral disk": [
      {},
      { skus: skus({ EphemeralOSDiskSupported: "False" }) },
      /^error: .*Set systemNodePoolOsDisk to Managed/,
    ],
    "nothing in capabilities that the pool does not use": [
      { systemNodePoolOsDisk: "Managed" },
      { skus: skus({ EphemeralOSDiskSupported: "False", EncryptionAtHostSupported: "False" }) },
    ],
    "a small local disk": [
      {},
      { skus: skus({ MaxResourceVolumeMB: "32768" }) },
      /^warning: .*32 GiB/,
    ],
    "too little quota in the family": [
      {},
      { usages: usages({ StandardDdsv5Family: [3, 10] }) },
      new RegExp(`^error: The quota ${FAMILY} .* 7 vCPUs free, and 2 × .* need 8.*${OTHER_SIZE}`),
    ],
    "too little quota in the region, for any size": [
      {},
      { usages: usages({ cores: [0, 4] }) },
      /^error: The quota Total Regional vCPUs .*portal\.$/,
      /^warning: nodePools \(general\) may grow to 32 vCPUs.* leaves 0\./,
    ],
    "no room for an upgrade's extra node": [
      {},
      { usages: usages({ StandardDdsv5Family: [2, 10] }) },
      /^warning: .*needs 12 in an upgrade/,
    ],
    "a pool's limit above the region's quota": [
      pools(493),
      {},
      /^warning: .* 493 vCPUs.* leaves 492/,
    ],
    "nothing in a limit that fits exactly": [pools(492), {}],
    "a pool's limit above its families' quota": [
      pools(64, { skuFamilies: ["E"] }),
      { skus: [...skus(), size("E4s_v5", "E")], usages: usages({ E: [0, 10] }) },
      /^warning: .*the E families in eastus2 leaves 10/,
    ],
    "a spot pool's limit above the spot quota": [
      pools(600, { capacityTypes: ["spot"] }),
      {},
      /^warning: .*Spot vCPUs in eastus2 leaves 500/,
    ],
    "a region without ZRS": [
      {},
      { skus: skus({}, ["Premium_LRS", "StandardSSD_ZRS"]) },
      /^warning: eastus2 does not offer Premium_ZRS disks/,
    ],
    "a region whose ZRS the subscription may not use": [
      {},
      {
        skus: [
          ...skus({}, ["StandardSSD_ZRS"]),
          { ...disk("Premium_ZRS"), restrictions: notInRegion },
        ],
      },
      /^warning: eastus2 does not offer Premium_ZRS disks/,
    ],
    "a version that AKS lacks": [
      { kubernetesVersion: "1.35" },
      {},
      /^error: .*one of 1.36, 1.37\.$/,
    ],
    "a version with only long-term support": [
      { kubernetesVersion: "1.31" },
      {},
      /^error: .*Or set tier to Premium/,
    ],
    "nothing in that version on the Premium tier": [
      { kubernetesVersion: "1.31", tier: "Premium" },
      {},
    ],
    "a version without it on the Premium tier": [
      { kubernetesVersion: "1.37", tier: "Premium" },
      {},
      /^error: .*no long-term support.*one of 1.31, 1.36\.$/,
    ],
    "a patch that is not listed": [{ kubernetesVersion: "1.36.1" }, {}, /^warning: .*to "1.36"/],
    "a feature that is not registered": [
      ENCRYPTED,
      { EncryptionAtHost: { properties: { state: "NotRegistered" } } },
      new RegExp(`^error: .*\n  az feature register .* --subscription ${SUBSCRIPTION}\n`),
    ],
    "a feature that is still registering": [
      ENCRYPTED,
      { EncryptionAtHost: { properties: { state: "Registering" } } },
      /^error: .*\n {2}az feature show/,
    ],
    "nothing in a feature that is not used": [{}, { EncryptionAtHost: refuse(500) }],
    "only the unregistered providers that the stack uses": [
      { monitoring: {} },
      {
        "Microsoft.Monitor": { registrationState: "NotRegistered" },
        "Microsoft.PolicyInsights": { registrationState: "NotRegistered" },
      },
      /^warning: .*\n {2}az provider register --namespace Microsoft.Monitor [^\n]*$/,
    ],
    "a Contributor, who cannot grant roles": [
      {},
      { permissions: [CONTRIBUTOR] },
      /^warning: .*roleAssignments\/write on \/subscriptions\/[^/]*\. .*needs Role Based/,
    ],
    "nothing when a second role grants what the first excludes": [
      {},
      { permissions: [CONTRIBUTOR, { actions: ["microsoft.authorization/roleAssignments/*"] }] },
    ],
    "a reader, on each scope that gets a role": [
      { useExistingResourceGroup: true, diskResourceGroup: "disks", acrId: IDS.acrId },
      { permissions: [{ actions: ["*/read"] }] },
      /^warning: .*resourceGroups\/disks\./,
      /^warning: .*registries/,
      /^warning: .*managedClusters\/write.*resourceGroups\/rg\..*Contributor and Role Based/,
    ],
    "nothing in the permissions on a group that is missing": [
      { diskResourceGroup: "disks" },
      { permissions: (path) => (path.includes("/disks/") ? refuse(404)() : HEALTHY.permissions) },
    ],
    "three faults at once": [
      { ...ENCRYPTED, kubernetesVersion: "1.35" },
      {
        skus: skus({ restrictions: notInZone3 }),
        EncryptionAtHost: { properties: { state: "NotRegistered" } },
      },
      /^error: .*zone 3/,
      /^error: .*1\.35/,
      /^error: .*EncryptionAtHost/,
    ],
    "no error in a value that an override may change": [
      { clusterOverrides: { kubernetesVersion: "1.36" }, kubernetesVersion: "1.35" },
      {},
      /^warning: Unless customize or clusterOverrides/,
    ],
    "one line for all that is refused": [
      ENCRYPTED,
      Object.fromEntries(Object.keys(HEALTHY).map((key) => [key, refuse(403, "Denied")])),
      /^warning: Not checked: VM sizes and disk SKUs, permissions, quota, .* \(Azure answered 403 Denied\)\.$/,
    ],
    "no error in answers that are empty, or of another shape": [
      ENCRYPTED,
      {
        locations: [],
        skus: [{ name: 1 }],
        usages: [],
        kubernetesVersions: { value: [] },
        EncryptionAtHost: { properties: { state: "Approved" } },
      },
      /^warning: Not checked: [^\n]*$/,
    ],
    "no error in a size without its capabilities or zones": [
      ENCRYPTED,
      {
        skus: [
          { resourceType: "virtualMachines", name: "Standard_D4ds_v5" },
          size("D8ds_v5", FAMILY),
        ],
      },
    ],
  };
  for (const [what, [given, answers, ...patterns]] of Object.entries(cases)) {
    it(`finds ${what}`, async () => assertOnly(await findings(given, answers), ...patterns));
  }

  it("only warns of what customize may change", async () =>
    assertOnly(
      await findings({ kubernetesVersion: "1.35" }, {}, { hasCustomize: true }),
      /^warning: Unless/,
    ));

  describe("of a replacement", () => {
    const old = { cluster: { nodeResourceGroup: "old-nodes" } };
    const full = { usages: usages({ StandardDdsv5Family: [12, 12] }) };
    const machine = (priority) => ({
      location: "eastus2",
      properties: { hardwareProfile: { vmSize: "Standard_D4ds_v5" }, priority },
    });
    const holding = (location, ...virtualMachines) => ({
      ...full,
      virtualMachineScaleSets: [{ location, sku: { name: "Standard_D4ds_v5", capacity: 2 } }],
      virtualMachines,
    });

    it("counts the old system pool and NAP's nodes as free", async () =>
      assertOnly(await findings({}, holding("eastus2", machine("Regular")), old)));

    it("counts those of a killed creation too", async () =>
      assertOnly(await findings({}, holding("eastus2", machine()))));

    it("counts no spot node, which has a quota of its own", async () =>
      assertOnly(await findings({}, holding("eastus2", machine("Spot")), old), /has 8 vCPUs free/));

    it("counts nothing of another region", async () =>
      assertOnly(await findings({}, holding("westeurope"), old), /^error: .*has 0 vCPUs free/));

    it("only warns if Azure does not say what would be freed", async () =>
      assertOnly(
        await findings({}, { ...full, virtualMachineScaleSets: refuse(403) }, old),
        /^warning: .*may free enough/,
        /^warning: Not checked: the old cluster's VMs/,
      ));
  });

  it("reports every error as one, and each only once", () => {
    const errors = ["a\n  b", "c", "c"].map((text) => ({ level: "error", text }));
    assert.throws(() => report(errors, { lastLine: "way out" }), {
      message: "2 problems to fix first:\n  - a\n    b\n  - c\nway out",
    });
  });
});
