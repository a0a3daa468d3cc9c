// Edits that take something away inside the cluster, or do less than they seem to.
import assert from "node:assert/strict";
import { changeInAzure, commandIn } from "../harness/advice";
import { addNode } from "../harness/cluster";
import { NODE_POOLS } from "../harness/karpenter";
import { PVCS, PVS } from "../harness/kube-api";
import { startRegistry } from "../harness/registry";
import { openStack, UP_WITHOUT_PREVIEW } from "../harness/stack";
import { IDENTITIES } from "../stand-ins/entra";
import { ROLES } from "../stand-ins/azure/rules";
import { until } from "../../support/until";
import { diskVolume } from "../../volumes/cases";

const CLASSES = "/apis/storage.k8s.io/v1/storageclasses";
const IS_DEFAULT = "storageclass.kubernetes.io/is-default-class";
const poolCalled = (name, more) => ({ name, limits: { cpu: 8, memory: "8Gi" }, ...more });
const classCalled = (name, more) => ({
  name,
  sku: "Premium_ZRS",
  reclaimPolicy: "Delete",
  ...more,
});

describe("an edit of a stack", () => {
  let registry, stack, azure, api;
  const cluster = () => azure.ofKind("ManagedCluster")[0].state;
  const actAs = (caller) => {
    azure.caller = caller;
    stack.env.STAND_IN_TOKEN = caller.token;
  };

  before(async () => {
    registry = await startRegistry();
    stack = await openStack("dev", registry, {
      zoneFix: "none",
      installCertManager: false,
      nodePools: ["general", "idle"].map((name) => poolCalled(name)),
      storageClasses: ["used", "unused"].map((name) => classCalled(name)),
      clusterOverrides: { workloadAutoScalerProfile: { keda: { enabled: true } } },
    });
    ({ azure } = stack);
    await stack.upWithoutPreview();
    ({ api } = azure.cluster);
  });
  afterEach(() => actAs(IDENTITIES.deployer));
  after(() => Promise.all([stack.close(), registry.stop()]));

  it("needs a token for a pool with nodes and a class with PVCs, and none for empty ones", async () => {
    await addNode(api, "worker", {
      zone: "eastus2-1",
      labels: { "karpenter.sh/nodepool": "general" },
    });
    const spec = { accessModes: ["ReadWriteOnce"], resources: { requests: { storage: "1Gi" } } };
    await api.create(PVCS, {
      metadata: { name: "data" },
      spec: { ...spec, storageClassName: "used" },
    });
    stack.configure({ nodePools: [poolCalled("gpu")], storageClasses: [classCalled("kafka")] });
    const refusal = await stack.refusedAtOnce(...UP_WITHOUT_PREVIEW);
    assert.match(
      refusal,
      /the pool general.*\n +node worker[^]*the StorageClass used.*\n +PVC default\/data/,
    );
    assert.doesNotMatch(refusal, /the pool idle|StorageClass unused/);
    assert.equal((await api.list(NODE_POOLS)).length, 2);

    // An identity that may not read the cluster is told the same tokens.
    actAs(IDENTITIES.previewer);
    const unchecked = await stack.pulumi("preview");
    for (const token of refusal.match(/delete-\w{8}/g))
      assert.match(unchecked, new RegExp(`Not checked: .* up needs ${token}`));
    actAs(IDENTITIES.deployer);

    await stack.shell(commandIn(refusal, "pulumi config set confirmDeletion"));
    await stack.upWithoutPreview();
    assert.equal(await api.find(`${NODE_POOLS}/general`), undefined);
    assert.match(
      await stack.pulumi("preview"),
      /confirmDeletion holds delete-\w+, which this run does not need/,
    );
    stack.unset("confirmDeletion");
  });

  it("by a second person leaves the first an admin", async () => {
    actAs(IDENTITIES.previewer);
    await stack.upWithoutPreview();
    for (const { objectId } of Object.values(IDENTITIES))
      assert.ok(azure.hasRole(objectId, ROLES.clusterAdmin, cluster().id), objectId);
    actAs(IDENTITIES.deployer);
    assert.deepEqual(await stack.changes(), []);
  });

  it("still warns that nodes are replaced after an up of another target", async () => {
    stack.configure({ nodePools: [poolCalled("gpu", { labels: { team: "shop" } })] });
    await stack.pulumi(...UP_WITHOUT_PREVIEW, "--target", "**Registry::acr");
    assert.match(await stack.upWithoutPreview(), /replace every node of the pool gpu/);
    assert.doesNotMatch(await stack.pulumi("preview"), /replace every node/);
  });

  it("puts the tier back after somebody has chosen Premium", async () => {
    changeInAzure(azure, "ManagedCluster", (state) => {
      state.sku.tier = "Premium";
      state.supportPlan = "AKSLongTermSupport";
    });
    await stack.pulumi(...UP_WITHOUT_PREVIEW, "--refresh");
    assert.deepEqual([cluster().sku.tier, cluster().supportPlan], ["Free", "KubernetesOfficial"]);
  });

  it("says that a feature stays on when its override is removed", async () => {
    stack.unset("clusterOverrides");
    assert.match(
      await stack.upWithoutPreview(),
      /no longer sets workloadAutoScalerProfile.keda.enabled, and Azure keeps it/,
    );
  });

  it("says that a class's default has no effect beside a newer one, and what ends that", async () => {
    const { creationTimestamp } = (await api.get(`${CLASSES}/kafka`)).metadata;
    await until("the next second", () => Date.now() > Date.parse(creationTimestamp) + 1000);
    const metadata = { name: "theirs", annotations: { [IS_DEFAULT]: "true" } };
    await api.create(CLASSES, { metadata, provisioner: "disk.csi.azure.com" });
    stack.configure({ storageClasses: [classCalled("kafka", { default: true })] });
    await stack.shell(commandIn(await stack.upWithoutPreview(), "kubectl annotate storageclass"));
    const spec = { accessModes: ["ReadWriteOnce"], resources: { requests: { storage: "1Gi" } } };
    await until("the default to be the stack's", async () => {
      const claim = await api.create(`${PVCS}?dryRun=All`, { metadata: { name: "plain" }, spec });
      return claim.spec.storageClassName === "kafka";
    });
  });

  it("says that older volumes stay on Delete when their class goes to Retain", async () => {
    const volume = diskVolume("older");
    Object.assign(volume.spec, {
      storageClassName: "kafka",
      persistentVolumeReclaimPolicy: "Delete",
    });
    await api.create(PVS, volume);
    stack.configure({ storageClasses: [classCalled("kafka", { reclaimPolicy: "Retain" })] });
    await stack.shell(commandIn(await stack.upWithoutPreview(), "kubectl patch pv"));
    assert.equal((await api.get(`${PVS}/older`)).spec.persistentVolumeReclaimPolicy, "Retain");
  });
});
