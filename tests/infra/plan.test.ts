import assert from "node:assert/strict";
import { planned, runPlan } from "./planned";
import released from "./released-resources.json";

const assertHas = assert.partialDeepStrictEqual;
const zonesOf = ({ spec }) =>
  spec.template.spec.requirements.find(({ key }) => key.endsWith("/zone")).values;

describe("the offline plan", () => {
  let dev, prod, odd, existing, refusal;
  before(async () => {
    const secret = {
      imagePullSecret: '{"auths":"hunter2"}',
      webhookImage: "example.com/pv-zone-fix:1",
    };
    [dev, prod, odd, existing, refusal] = await Promise.all([
      planned("dev"),
      planned("prod"),
      planned(`my.${"long".repeat(24)}`, {
        zones: [],
        zoneFix: "policy",
        extension: "examples/team/workload-identity.ts",
        resourceGroupName: "a(b)",
        installCertManager: false,
        tags: { Environment: "test" },
      }),
      planned("theirs", {
        existingCluster: { context: "c", kubeconfig: "/nonexistent" },
        ...secret,
      }),
      runPlan("dev", "--config", "zoneFix=off", "--config", "locaton=a"),
    ]);
  });

  it("has a cluster with NAP, Cilium, Entra ID and a zonal system pool", () => {
    assertHas(dev.one("ManagedCluster"), {
      resourceName: "aks-nap-webhook-dev",
      kubernetesVersion: "1.36",
      sku: { tier: "Free" },
      identity: { type: "SystemAssigned" },
      nodeProvisioningProfile: { mode: "Auto", defaultNodePools: "None" },
      networkProfile: {
        networkPlugin: "azure",
        networkPluginMode: "overlay",
        networkDataplane: "cilium",
        networkPolicy: "cilium",
        loadBalancerSku: "standard",
      },
      aadProfile: { managed: true, enableAzureRBAC: true },
      disableLocalAccounts: true,
      oidcIssuerProfile: { enabled: true },
      securityProfile: { workloadIdentity: { enabled: true } },
      storageProfile: { diskCSIDriver: { enabled: true } },
      agentPoolProfiles: [
        {
          mode: "System",
          count: 2,
          vmSize: "Standard_D4ds_v5",
          availabilityZones: ["1", "2", "3"],
          nodeTaints: ["CriticalAddonsOnly=true:NoSchedule"],
          upgradeSettings: { maxSurge: "33%" },
        },
      ],
    });
    assertHas(dev.one("NodePool").spec, { limits: { cpu: "32", memory: "128Gi" } });
    assert.deepEqual(zonesOf(dev.one("NodePool")), ["eastus2-1", "eastus2-2", "eastus2-3"]);
  });

  it("lets the nodes pull from a registry without an admin user", () => {
    assertHas(dev.one("Registry"), { sku: { name: "Standard" }, adminUserEnabled: false });
    const pull = dev
      .all("RoleAssignment")
      .find(({ roleDefinitionId }) =>
        roleDefinitionId.endsWith("7f951dda-4ed3-4680-a7ca-43fe172d538d"),
      );
    assertHas(pull, { principalId: "<kubelet-identity>", principalType: "ServicePrincipal" });
  });

  it("lets them pull from a registry in ABAC mode too", () => {
    const roles = dev
      .all("RoleAssignment")
      .filter(({ principalId }) => principalId === "<kubelet-identity>");
    assert.match(roles.at(-1).roleDefinitionId, /b93aa761-3e63-49ed-ac28-beffa264f7ac$/);
  });

  it("lets every pool attach Premium disks", () => {
    const premium = {
      key: "karpenter.azure.com/sku-storage-premium-capable",
      operator: "In",
      values: ["true"],
    };
    for (const { spec } of [...dev.all("NodePool"), ...prod.all("NodePool")]) {
      assertHas(spec.template.spec.requirements, [premium]);
    }
  });

  it("keeps headroom with the pause image that AKS's nodes have", () => {
    const [{ image }] = prod.one("Deployment").spec.template.spec.containers;
    assert.equal(image, "mcr.microsoft.com/oss/v2/kubernetes/pause:3.10.2");
  });

  it("installs no cert-manager when told so, and replaces a default tag in any case", () => {
    assert.deepEqual(odd.all("Release"), []);
    assert.deepEqual(Object.keys(odd.one("ManagedCluster").tags).sort(), [
      "Environment",
      "project",
    ]);
  });

  it("has a webhook that fails open, and leaves its CA to cert-manager", () => {
    const { metadata, webhooks } = dev.one("MutatingWebhookConfiguration");
    assertHas(webhooks, [
      {
        failurePolicy: "Ignore",
        sideEffects: "None",
        timeoutSeconds: 5,
        rules: [{ resources: ["persistentvolumes"], operations: ["CREATE", "UPDATE"] }],
      },
    ]);
    assert.equal(metadata.annotations["admissions.enforcer/disabled"], "true");
    assert.deepEqual(Object.keys(webhooks[0].clientConfig), ["service"]);
    assert.equal(dev.one("ServiceAccount").automountServiceAccountToken, false);
    assertHas(dev.one("Release"), {
      atomic: true,
      version: "v1.21.3",
      values: {
        crds: { enabled: true },
        global: { leaderElection: { namespace: "cert-manager" } },
      },
    });
  });

  it("has a snapshot class without a disk group, and asks nothing that it has no placeholder for", () => {
    assert.deepEqual(dev.one("VolumeSnapshotClass").parameters, { incremental: "true" });
    assert.doesNotMatch(dev.stderr + prod.stderr, /no placeholder/);
  });

  it("runs an extension, found from the project's root", () => {
    assert.equal(odd.one("ServiceAccount").metadata.name, "orders");
    assert.ok("ordersPrincipalId" in odd.outputs);
  });

  it("invents no digest", () => assert.doesNotMatch(JSON.stringify(dev.resources), /sha256:/));

  it("has the public outputs, the kubeconfig as a secret", () => {
    assert.deepEqual(Object.keys(dev.outputs).sort(), [
      "acrId",
      "acrLoginServer",
      "clusterName",
      "getCredentialsCommand",
      "kubeconfig",
      "nodeResourceGroup",
      "oidcIssuerUrl",
      "resourceGroupName",
    ]);
    assert.deepEqual(
      [dev.outputs.kubeconfig, dev.one("kubernetes").kubeconfig],
      ["[secret]", "[secret]"],
    );
  });

  it("hardens prod, and makes up no address range", () => {
    assertHas(prod.one("ManagedCluster"), {
      sku: { tier: "Standard" },
      identity: { type: "UserAssigned" },
      networkProfile: { outboundType: "userAssignedNATGateway" },
      agentPoolProfiles: [
        { count: 3, osDiskType: "Ephemeral", osSKU: "AzureLinux", enableEncryptionAtHost: true },
      ],
      securityProfile: { imageCleaner: { enabled: true } },
      addonProfiles: {
        azurepolicy: { enabled: true },
        omsagent: { enabled: true },
        azureKeyvaultSecretsProvider: { config: { enableSecretRotation: "true" } },
      },
    });
    assert.deepEqual(prod.one("ManagedCluster").apiServerAccessProfile.authorizedIPRanges, []);
    assert.match(prod.stderr, /apiAllowList is empty/);
    assertHas(prod.one("Registry"), { sku: { name: "Premium" }, zoneRedundancy: "Enabled" });
    assert.deepEqual(
      [prod.one("NatGateway").sku.name, prod.all("MaintenanceConfiguration").length],
      ["StandardV2", 2],
    );
    assert.ok(prod.all("AKSNodeClass").every(({ spec }) => spec.security.encryptionAtHost));
  });

  it("tags everything that has a location", () => {
    const placed = prod.resources.filter(({ inputs }) => inputs.location);
    assert.equal(placed.length, 13);
    for (const { inputs } of placed)
      assert.deepEqual(inputs.tags, { environment: "prod", project: "aks-nap-admission-webhook" });
  });

  it("keeps stacks apart, and within Azure's limits under a long name", () => {
    const clusters = [dev, prod, odd].map((plan) => plan.one("ManagedCluster"));
    for (const [key, limit] of Object.entries({
      resourceGroupName: 90,
      resourceName: 63,
      nodeResourceGroup: 80,
      dnsPrefix: 54,
    })) {
      assert.equal(new Set(clusters.map((cluster) => cluster[key])).size, 3);
      assert.ok(clusters[2][key].length <= limit, key);
    }
    assert.match(odd.outputs.getCredentialsCommand, / "a\(b\)" /);
  });

  it("asks for no zone in a region that has none", () => {
    assert.deepEqual(
      [
        odd.one("ManagedCluster").agentPoolProfiles[0].availabilityZones,
        zonesOf(odd.one("NodePool")),
      ],
      [[], ["0"]],
    );
  });

  it("has no pod, image or certificate for the policy", () => {
    assert.deepEqual(
      [odd.all("Deployment"), odd.all("Certificate"), odd.all("Stash").length],
      [[], [], 0],
    );
    assert.equal(odd.one("MutatingAdmissionPolicy").spec.failurePolicy, "Ignore");
  });

  it("has nothing of Azure's for an existing cluster, which it does not contact", () => {
    assert.deepEqual(
      existing.resources.filter(({ type }) => /azure|helm|storage/.test(type)),
      [],
    );
    assert.equal(
      existing.one("Deployment").spec.template.spec.containers[0].image,
      "example.com/pv-zone-fix:1",
    );
    assert.doesNotMatch(JSON.stringify(existing.resources), /hunter2/);
  });

  it("exits 1 on bad settings, with the causes on stderr", () => {
    assert.deepEqual([refusal.code, refusal.stdout], [1, ""]);
    assert.match(refusal.stderr, /zoneFix is "off"[^]*locaton/);
  });

  // Users' state holds these. One that changes is deleted and made anew, unless it has an alias.
  it("keeps the released types and names", () => {
    const names = [prod, odd].flatMap(({ resources }) =>
      resources.map(({ type, name }) => `${type} ${name}`),
    );
    assert.deepEqual(
      released.filter((name) => !names.includes(name)),
      [],
    );
  });
});
