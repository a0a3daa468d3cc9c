import assert from "node:assert/strict";
import { getStack } from "@pulumi/pulumi";
import { principalTypeOf } from "../../infra/azure/entra-token";
import { fitName } from "../../infra/names";
import {
  defaultResourceGroupName,
  nodeResourceGroupOf,
  schema,
  stackTags,
  wantsCertManager,
  withDefaultTags,
} from "../../infra/settings";
import { manyTags, parse, pool } from "./settings-given";

const GUID = "0000aaaa-0000-0000-0000-000000000000";
const existingCluster = { context: "c" };

describe("the settings", () => {
  it("take values as people write them", () => {
    const settings = parse({
      location: "East US 2",
      zones: [3, 1],
      tags: { year: 2026 },
      dryRun: true,
      systemNodePoolCount: 3,
      acrName: "12345",
    });
    const { location, zones, tags, dryRun, systemNodePoolCount, acrName } = settings;
    assert.deepEqual(
      [location, zones, tags, dryRun, systemNodePoolCount, acrName],
      ["eastus2", ["1", "3"], { year: "2026" }, true, 3, "12345"],
    );
  });

  const typedAndClean = [
    [
      { tier: "standard", dryRun: "True" },
      { tier: "Standard", dryRun: true },
    ],
    [
      { upgradeChannel: "None", nodeOsUpgradeChannel: "none " },
      { upgradeChannel: "none", nodeOsUpgradeChannel: "None" },
    ],
    [{ kubernetesVersion: "v1.35" }, { kubernetesVersion: "1.35" }],
    [{ systemNodePoolVmSize: "e8-4DS_V5" }, { systemNodePoolVmSize: "Standard_E8-4ds_v5" }],
    [
      { zones: "3, 1,2", systemNodePoolZones: 2 },
      { zones: ["1", "2", "3"], systemNodePoolZones: ["2"] },
    ],
    [{ apiAllowList: "203.0.113.7" }, { apiAllowList: ["203.0.113.7"] }],
    [{ addons: "[ImageCleaner, 'azurepolicy']" }, { addons: ["imageCleaner", "azurePolicy"] }],
    [
      { maintenanceWindow: { day: "sunday", start: "2:30" } },
      { maintenanceWindow: { day: "Sunday", start: "02:30" } },
    ],
    [
      { admins: { objectId: GUID.toUpperCase(), type: "group" } },
      { admins: [{ objectId: GUID, type: "Group" }] },
    ],
    [{ existingCluster, registry: "https://a.azurecr.io/" }, { registry: "a.azurecr.io" }],
    [
      pool({
        imageFamily: "ubuntu",
        skuFamilies: "d,e",
        capacityTypes: "Spot",
        expireAfter: "30d",
        consolidateAfter: "never",
      }),
      pool({
        imageFamily: "Ubuntu",
        skuFamilies: ["D", "E"],
        capacityTypes: ["spot"],
        expireAfter: "720h",
        consolidateAfter: "Never",
      }),
    ],
    [
      pool({ limits: { cpu: "32000m", memory: "1.5Ti" } }),
      pool({ limits: { cpu: 32, memory: "1536Gi" } }),
    ],
    ...Object.entries({
      "128G": "128G",
      "128 GB": "128G",
      "2gib": "2Gi",
      "1.1G": "1100M",
      "1e9": "1000000000",
      "1024Mi": "1024Mi",
    }).map(([typed, clean]) => [
      { headroom: { replicas: 1, cpu: 0.5, memory: typed } },
      { headroom: { cpu: "0.5", memory: clean } },
    ]),
  ];
  for (const [typed, clean] of typedAndClean) {
    it(`read ${JSON.stringify(typed).slice(0, 80)} as its clean form, which stays as it is`, () => {
      const settings = parse(typed);
      assert.partialDeepStrictEqual(settings, clean);
      assert.deepEqual(schema.parse(settings), settings);
    });
  }

  it("let a tag replace a default in any case", () =>
    assert.deepEqual(withDefaultTags(stackTags("dev"), { Environment: "x" }), {
      project: "aks-nap-admission-webhook",
      Environment: "x",
    }));

  it("install cert-manager unasked only on the stack's own cluster, and always for its webhook", () => {
    const unsetFalseTrue = (settings) =>
      ["", false, true].map((installCertManager) =>
        wantsCertManager(parse({ ...settings, installCertManager })),
      );
    assert.deepEqual(unsetFalseTrue({ zoneFix: "webhook" }), [true, true, true]);
    assert.deepEqual(unsetFalseTrue({ zoneFix: "policy" }), [true, false, true]);
    assert.deepEqual(unsetFalseTrue({ zoneFix: "none" }), [true, false, true]);
    assert.deepEqual(unsetFalseTrue({ existingCluster, registry: "a.io" }), [false, false, true]);
  });

  it("do not judge one by the default of another that is malformed", () =>
    assert.throws(
      () => parse({ zones: "1,x", systemNodePoolZones: 4 }),
      ({ message }) => !message.includes("systemNodePoolZones"),
    ));

  it("report every bad one together, conflicts too", () => {
    assert.throws(
      () =>
        parse({
          clustrName: "a",
          acrName: "my-acr",
          kubernetesVersion: 1.3,
          zoneFix: "policy",
          dryRun: true,
        }),
      ({ message }) => {
        assert.equal(message.split("\n").length, 5, message);
        assert.match(message, /clustrName is not a setting. Did you mean clusterName\?/);
        assert.match(message, /acrName is "my-acr". It must be 5 to 50 letters and digits/);
        assert.match(message, /kubernetesVersion is "1.3". .*unquoted 1.30/);
        assert.match(message, /dryRun is "true". It must be false when zoneFix is policy/);
        return true;
      },
    );
  });

  const refusals = [
    [{ zoneFix: "off" }, /zoneFix is "off". It must be one of webhook, policy, none/],
    [{ zoneFix: "policy", kubernetesVersion: "1.35" }, /1.36 or later when zoneFix is policy/],
    [{ dryRun: "yes" }, /true or false/],
    [{ systemNodePoolCount: 1 }, /from 2 to 100/],
    [{ systemNodePoolVmSize: "Standard_B4ms" }, /B series/],
    [{ clusterName: "a; rm -rf" }, /clusterName is "a; rm -rf"/],
    [{ tags: "team=a" }, /tags is "team=a". It must be a map/],
    [{ tags: { "a/b": "c" } }, /tags\["a\/b"\] must be named/],
    [
      { admins: [{ objectId: "me", type: "team" }] },
      /admins\[0\].objectId is "me"[^]*admins\[0\].type is "team"/,
    ],
    [{ apiAllowList: ["10.0.0.0/33"] }, /apiAllowList\[0\]/],
    [{ subnetCidr: "10.0.0.0/8" }, /clear of the service range/],
    [{ subnetCidr: "10.244.4.0/24" }, /clear of the pod range/],
    ...["172.30.0.0/20", "172.31.4.0/24", "169.254.0.0/16", "192.0.2.0/24", "172.16.0.0/12"].map(
      (subnetCidr) => [{ subnetCidr }, /AKS reserves/],
    ),
    [{ subnetCidr: "10.224.1.0/20" }, /first address: 10.224.0.0\/20/],
    [{ subnetCidr: "10.224.0.0/25" }, /a \/24 or larger/],
    [{ apiAllowList: "203.0.113.7, office" }, /apiAllowList\[1\] is "office"/],
    [{ apiAllowList: " , " }, /must be a list/],
    [{ systemNodePoolVmSize: "b4ms" }, /B series/],
    [{ tags: manyTags(49) }, /environment and project included/],
    [pool({ labels: { agentpool: "a" } }), /labels.agentpool must be named with a key that NAP/],
    [pool({ labels: { "karpenter.sh/nodepool": "a" } }), /allows only capacity-type/],
    [pool({ labels: { "x.kubernetes.azure.com/mode": "a" } }), /outside kubernetes.azure.com/],
    [pool({ budgets: { nodes: 1, schedule: "@often", duration: "1h" } }), /cron schedule/],
    ...["512m", 128, "1Xi", "-1Gi", "1e30"].map((memory) => [
      pool({ limits: { cpu: 1, memory } }),
      /limits.memory is .* with its unit/,
    ]),
    [pool({ limits: { cpu: "many", memory: "1Gi" } }), /a number of CPUs/],
    [{ region: "a" }, /Did you mean location\?/],
    [{ vmSize: "a" }, /Did you mean systemNodePoolVmSize\?/],
    [{ Dry_Run: "a" }, /Did you mean dryRun\?/],
    [{ owner: "a" }, /owner is not a setting. docs/],
    [pool({ size: 1, disk: 1, gpu: 1 }), /gpu is not a setting. The keys are name, limits/],
    [{ zones: [], systemNodePoolZones: [1] }, /among the region's zones/],
    [{ nodePools: [{ name: "a" }] }, /nodePools\[0\].limits is not set/],
    [pool({ wieght: 1 }), /nodePools\[0\].wieght is not a setting. Did you mean weight\?/],
    [pool({ zones: [4] }), /pools whose zones/],
    [pool({ budgets: [{ nodes: 1, schedule: "@daily" }] }), /schedule and a duration/],
    [{ nodePools: [...pool().nodePools, ...pool().nodePools] }, /different names/],
    [{ resourceGroupName: "rg-a", diskResourceGroup: "RG-A" }, /the stack's own.*az group create/],
    [{ diskResourceGroup: defaultResourceGroupName(getStack()) }, /the stack's own/],
    [
      {
        resourceGroupName: "a",
        clusterName: "b",
        diskResourceGroup: nodeResourceGroupOf("a", "b"),
      },
      /AKS deletes/,
    ],
    [
      { storageClasses: ["a", "b"].map((name) => ({ name, sku: "Premium_ZRS", default: true })) },
      /at most one is the default/,
    ],
    [{ baseImage: "node:24" }, /image with its registry/],
    [{ existingCluster: {} }, /existingCluster.context is not set/],
    [{ existingCluster }, /registry is not set.*webhookImage/],
    [
      { existingCluster, zoneFix: "policy", tier: "Standard" },
      /tier is "Standard". It must be unset beside existingCluster/,
    ],
    [{ registry: "a.azurecr.io" }, /unset without existingCluster/],
  ];
  for (const [settings, message] of refusals) {
    it(`refuse ${JSON.stringify(settings).slice(0, 80)}`, () =>
      assert.throws(() => parse(settings), { message }));
  }

  it("show no secret in an error", () => {
    const settings = {
      registryPassword: "hunter2",
      registryPasword: "hunter2",
      imagePullSecret: "hunter2",
      acrName: "hunter-2",
    };
    assert.throws(
      () => parse(settings, ["acrName"]),
      ({ message }) => message.includes("[secret]") && !message.includes("hunter"),
    );
  });
});

describe("a derived name", () => {
  it("fits Azure's limit and stays apart from a similar one", () => {
    const names = ["a.b", "a_b", "a-b", `${"x".repeat(99)}1`, `${"x".repeat(99)}2`].map((name) =>
      fitName(name, 54),
    );
    for (const name of names) assert.match(name, /^[a-z][-a-z0-9]{1,52}[a-z0-9]$/);
    assert.equal(new Set(names).size, names.length);
  });
});

describe("the caller's type", () => {
  it("is what its token says", () => {
    const typeOf = (claims) =>
      principalTypeOf(`h.${Buffer.from(JSON.stringify(claims)).toString("base64url")}.s`);
    const claims = [
      { idtyp: "user" },
      { scp: "user_impersonation" },
      { idtyp: "app" },
      { appid: "a" },
    ];
    assert.deepEqual(claims.map(typeOf), ["User", "User", "ServicePrincipal", "ServicePrincipal"]);
  });
});
