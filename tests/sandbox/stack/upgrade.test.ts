import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { RELEASES } from "../../support/downloads";
import { diskVolume } from "../../volumes/cases";
import { addVolumeDisk, changeInAzure } from "../harness/advice";
import { startCluster } from "../harness/cluster";
import { startControlPlane } from "../harness/control-plane";
import { PVS } from "../harness/kube-api";
import { copyProject } from "../harness/project";
import { startRegistry } from "../harness/registry";
import { DESTROY, openStack, UP_WITHOUT_PREVIEW } from "../harness/stack";
import { untilFixIs } from "../harness/workloads";

/** Every kind of stack from the newest release, and one from each older release. */
const OF_OLDER_RELEASES = { "2dd1e5c": "existing", "547d8ae": "prod" };

const HEADROOM = { replicas: 3, cpu: "1", memory: "2Gi" };

RELEASES.forEach((release) =>
  describe(`an upgrade from ${release}`, () => {
    const isNewest = release === RELEASES.at(-1);
    const upgrades = (kind, ...test) =>
      (isNewest || OF_OLDER_RELEASES[release] === kind) && it(...test);
    const ofEveryStack = ["delete Stash owns-cluster"];
    // The run that is refused has made the component ClusterIntent.
    const ofOwnCluster = [
      ...ofEveryStack,
      ...(isNewest ? [] : ["create VolumeSnapshotClass storage"]),
    ].sort();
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
      return (await stack.stored()).map(
        ({ urn, id, outputs }) => `${urn} ${id} ${outputs?.metadata?.uid}`,
      );
    }

    async function assertUpgrades({ api }, expected, whileUpgrading) {
      await api.create(PVS, diskVolume("precious"));
      const before = await identities();
      copyProject(stack.project);
      await whileUpgrading();
      const changes = await stack.changes();
      assert.deepEqual(
        changes.filter((change) => !/^update |pulumi-nodejs|^create DeletionCheck/.test(change)),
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
      assert.deepEqual(await stack.changes("--refresh"), []);
    }

    async function assertKeepsItsDisk() {
      addVolumeDisk(stack.azure, "pvc-1", "data");
      assert.match(await stack.refusedAtOnce(...DESTROY, "--exclude-protected"), /disk pvc-1/);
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
          ofOwnCluster,
          refuses(
            { clusterName: "other" },
            { clusterName: undefined },
            /Refused to change clusterName/,
          ),
        );
        await assertKeepsItsDisk();
      },
    );

    upgrades("prod", "keeps a prod stack, and updates nothing of it in Azure", async () => {
      // Azure refuses the data collection endpoint of 0.2.0.
      await deployReleased("prod", { monitoring: undefined });
      const { azure } = stack;
      azure.writes.length = 0;
      // 0.1.0 would delete the headroom's namespace with it.
      const losing = isNewest
        ? refuses({ logRetentionDays: undefined }, { logRetentionDays: 90 }, /the log workspace/)
        : refuses({ headroom: undefined }, { headroom: HEADROOM }, /the namespace headroom/);
      await assertUpgrades(azure.cluster, ofOwnCluster, losing);
      assert.deepEqual(azure.writes, []);
      // Today's Pulumi.prod.yaml has it.
      stack.configure({ monitoring: {} });
      assert.deepEqual(
        (await stack.changes()).filter((change) => /^(replace|.*-replace|delete)/.test(change)),
        [],
      );
      await assertKeepsItsDisk();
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
      const other = await startControlPlane();
      async function assertRefusedElsewhere(...command) {
        writeFileSync(cluster.kubeconfig, readFileSync(other.kubeconfig));
        assert.match(await stack.refused(...command), /names another cluster/);
        writeFileSync(cluster.kubeconfig, config);
      }
      try {
        await assertUpgrades(cluster, ofEveryStack, () =>
          assertRefusedElsewhere(...UP_WITHOUT_PREVIEW),
        );
        await assertRefusedElsewhere(...DESTROY);
      } finally {
        await Promise.all([other.stop(), cluster.stop()]);
      }
    });
  }),
);
