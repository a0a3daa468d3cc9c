import assert from "node:assert/strict";
import { RELEASED } from "../../support/downloads";
import { diskVolume } from "../../volumes/cases";
import { changeInAzure } from "../harness/advice";
import { startCluster } from "../harness/cluster";
import { PVS } from "../harness/kube-api";
import { copyProject } from "../harness/project";
import { startRegistry } from "../harness/registry";
import { DRIFT_CHECK, openStack } from "../harness/stack";
import { untilFixIs } from "../harness/workloads";

describe("an upgrade from the released program", () => {
  let registry, stack;
  before(async () => (registry = await startRegistry()));
  afterEach(() => stack.close());
  after(() => registry.stop());

  async function deployReleased(name, settings) {
    stack = await openStack(name, registry, settings, { commit: RELEASED });
    await stack.upWithoutPreview();
  }

  /** The ID of every resource in the state, and the UID of each object in the cluster. */
  async function identities() {
    const { resources } = JSON.parse(await stack.pulumi("stack", "export")).deployment;
    return resources.map(({ urn, id, outputs }) => `${urn} ${id} ${outputs?.metadata?.uid}`);
  }

  async function assertUpgrades({ api }, created) {
    await api.create(PVS, diskVolume("precious"));
    const before = await identities();
    copyProject(stack.project);
    const changes = await stack.changes();
    assert.deepEqual(
      changes.filter((change) => !change.startsWith("update ")),
      created,
    );
    await stack.up();

    const after = await identities();
    assert.deepEqual(
      before.filter((identity) => !after.includes(identity)),
      [],
    );
    assert.deepEqual(stack.azure.deletions(), []);
    assert.ok(await api.get(`${PVS}/precious`));
    await untilFixIs(api, true);
    await stack.pulumi(...DRIFT_CHECK);
    return changes;
  }

  it("keeps a dev stack, even one whose state holds drift that would have replaced its cluster", async () => {
    await deployReleased("dev");
    changeInAzure(
      stack.azure,
      "ManagedCluster",
      ({ windowsProfile }) => (windowsProfile.licenseType = "None"),
    );
    await stack.pulumi("refresh", "--yes", "--skip-preview");
    await assertUpgrades(stack.azure.cluster, ["create RoleAssignment acr-read"]);
  });

  it("keeps a prod stack, and updates nothing of it in Azure", async () => {
    await deployReleased("prod");
    const { azure } = stack;
    azure.writes.length = 0;
    await assertUpgrades(azure.cluster, ["create RoleAssignment acr-read"]);
    assert.deepEqual(azure.writes, ["create RoleAssignment"]);
  });

  it("keeps a stack on an existing cluster", async () => {
    const cluster = await startCluster({ registry });
    await deployReleased("theirs", {
      existingCluster: { kubeconfig: cluster.kubeconfig, context: "sandbox" },
      installCertManager: true,
      registry: registry.front.host,
      registryUsername: "ci",
      registryPassword: registry.password,
    });
    await assertUpgrades(cluster, []).finally(cluster.stop);
  });
});
