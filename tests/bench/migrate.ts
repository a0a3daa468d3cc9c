import assert from "node:assert/strict";
import { inParallel } from "../sandbox/cli/explain/operator";
import { startMigrateRig, statefulSet } from "../sandbox/harness/migrate-rig";
import { isReady } from "../sandbox/stand-ins/control-loop";
import { runIsolated } from "./isolated";
import { interleaved, milliseconds, printTable, printTarget } from "./measure";

const WORKLOADS = 40;
const ROUNDS = 5;

/** Seconds from the start of the pod's termination until its successor is Ready. */
function downtimeOf(rig, { name }) {
  return new Promise((resolve) => {
    let since;
    rig.listeners.add(function listen(_, pod) {
      if (pod.metadata.namespace !== name) return;
      if (pod.metadata.deletionTimestamp) since ??= performance.now();
      else if (since && isReady(pod) && rig.listeners.delete(listen))
        resolve((performance.now() - since) / 1000);
    });
  });
}

async function measure() {
  const rig = await startMigrateRig();
  let serial = 0;
  const deploy = (labels) => rig.deploy(`shop-${serial++}`, [statefulSet({ labels })]);
  async function migrate(...args) {
    const { code, output } = await rig.migrate([...args, "--apply"]);
    assert.equal(code, 0, output);
  }
  const ways = {
    "a plain eviction": (site) =>
      rig.api.create(site.at("pods/db-0/eviction"), {
        apiVersion: "policy/v1",
        kind: "Eviction",
        metadata: { name: "db-0" },
      }),
    migrate: ({ name }) => migrate("-n", name, "sts/db"),
  };
  const results = await interleaved(ROUNDS, ways, async (way) => {
    const site = await deploy();
    const [down, ms] = await Promise.all([downtimeOf(rig, site), milliseconds(() => way(site))]);
    rig.assertNoWriteLost(site);
    return { "s down": down, "s for the command": ms / 1000 };
  });
  printTable(results);

  const sites = [];
  await inParallel(Array.from({ length: WORKLOADS }), async () =>
    sites.push(await deploy({ batch: "yes" })),
  );
  const seconds = (await milliseconds(() => migrate("-A", "-l", "batch"))) / 1000;
  for (const site of sites) {
    rig.assertNoWriteLost(site);
    assert.equal((await site.disk()).state.sku.name, "Premium_ZRS");
  }
  await rig.stop();
  printTable({ [`${WORKLOADS} workloads`]: { seconds } });
  const [evicted, migrated] = Object.values(results);
  printTarget(
    "seconds that a pod is down beyond a plain eviction",
    migrated["s down"] - evicted["s down"],
    5,
  );
  printTarget(
    `${WORKLOADS} claims of ${WORKLOADS} workloads, in times one`,
    seconds / migrated["s for the command"],
    10,
  );
}

export const benchMigrate = () => runIsolated(__filename);

if (require.main === module) void measure().then(() => process.exit(0));
