import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { RELEASES } from "../../support/downloads";
import { diskVolume } from "../../volumes/cases";
import { changeInAzure } from "../harness/advice";
import { startCluster } from "../harness/cluster";
import { startControlPlane } from "../harness/control-plane";
import { PVS } from "../harness/kube-api";
import { copyProject } from "../harness/project";
import { startRegistry } from "../harness/registry";
import { openStack, UP_WITHOUT_PREVIEW } from "../harness/stack";
import { untilFixIs } from "../harness/workloads";

/** Every kind of stack from the newest release, and one from each older release. */
const OF_OLDER_RELEASES = { "2dd1e5c": "existing", "547d8ae": "prod" };

RELEASES.forEach((release) =>
  describe(`an upgrade from ${release}`, () => {
    const isNewest = release === RELEASES.at(-1);
    const upgrades = (kind, ...test) =>
      (isNewest || OF_OLDER_RELEASES[release] === kind) && it(...test);
    // The run that is refused has made the component ClusterIntent.
    const created = isNewest ? [] : ["create VolumeSnapshotClass storage"];
    let registry, stack;
    before(async () => (registry = await startRegistry()));
    afterEach(() => stack.close());
    after(() => registry.stop());

    async function deployReleased(name, settings) {
      stack = await openStack(name, registry, settings, { commit: release });
      await stack.upWithoutPreview();
    }

    /** The ID of every resource in the state, and the UID of each object in the cluster. */
    async function identities() {
      const { resources } = JSON.parse(await stack.pulumi("stack", "export")).deployment;
      return resources.map(({ urn, id, outputs }) => `${urn} ${id} ${outputs?.metadata?.uid}`);
    }

    async function assertUpgrades({ api }, expected, whileUpgrading) {
      await api.create(PVS, diskVolume("precious"));
      const before = await identities();
      copyProject(stack.project);
      await whileUpgrading();
      const changes = await stack.changes();
      assert.deepEqual(
        changes.filter((change) => !change.startsWith("update ")),
        expected,
      );
      await stack.upWithoutPreview();

      const after = await identities();
      const gone = before.filter((identity) => !after.includes(identity));
      assert.equal(
        gone.length,
        expected.filter((change) => change.startsWith("delete")).length,
        `${gone}`,
      );
      assert.deepEqual(stack.azure.deletions(), []);
      assert.ok(await api.get(`${PVS}/precious`));
      await untilFixIs(api, true);
      // What the run kept of a removed component leaves the state in the next.
      assert.deepEqual(
        await stack.changes("--refresh"),
        gone.length > 0 ? ["delete Headroom headroom", "delete Namespace headroom"] : [],
      );
    }

    /** In the very first run of the new program. */
    const refuses = (edit, undone, message) => async () => {
      stack.configure(edit);
      assert.match(await stack.refused(...UP_WITHOUT_PREVIEW), message);
      stack.configure(undone);
    };

    upgrades(
      "dev",
      "keeps a dev stack, even one whose state holds drift that would have replaced its cluster",
      async () => {
        await deployReleased("dev");
        changeInAzure(
          stack.azure,
          "ManagedCluster",
          ({ windowsProfile }) => (windowsProfile.licenseType = "None"),
        );
        await stack.pulumi("refresh", "--yes", "--skip-preview");
        await assertUpgrades(
          stack.azure.cluster,
          created,
          refuses(
            { clusterName: "other" },
            { clusterName: undefined },
            /Refused to change clusterName/,
          ),
        );
      },
    );

    upgrades("prod", "keeps a prod stack, and updates nothing of it in Azure", async () => {
      await deployReleased("prod");
      const { azure } = stack;
      azure.writes.length = 0;
      // The headroom goes in the same run, and its namespace must not.
      stack.configure({ headroom: undefined });
      const removed = ["Deployment", "NetworkPolicy", "PriorityClass"].map(
        (kind) => `delete ${kind} headroom`,
      );
      await assertUpgrades(
        azure.cluster,
        [...created, ...removed].sort(),
        refuses({ location: "westus3" }, { location: "eastus2" }, /Refused to change location/),
      );
      assert.equal(
        (await azure.cluster.api.get("/api/v1/namespaces/headroom")).status.phase,
        "Active",
      );
      assert.deepEqual(azure.writes, []);
      // Today's Pulumi.prod.yaml has it.
      stack.configure({ monitoring: {} });
      assert.deepEqual(
        (await stack.changes()).filter((change) =>
          /^(replace|.*-replace|delete (?!.* headroom))/.test(change),
        ),
        [],
      );
    });

    upgrades("existing", "keeps a stack on an existing cluster", async () => {
      const cluster = await startCluster({ registry });
      await deployReleased("theirs", {
        existingCluster: { kubeconfig: cluster.kubeconfig, context: "sandbox" },
        installCertManager: true,
        registry: registry.front.host,
        registryUsername: "ci",
        registryPassword: registry.password,
      });
      const config = readFileSync(cluster.kubeconfig);
      await assertUpgrades(cluster, [], async () => {
        const other = await startControlPlane();
        writeFileSync(cluster.kubeconfig, readFileSync(other.kubeconfig));
        await refuses({}, {}, /names another cluster/)().finally(other.stop);
        writeFileSync(cluster.kubeconfig, config);
      }).finally(cluster.stop);
    });
  }),
);
