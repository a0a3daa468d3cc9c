import assert from "node:assert/strict";
import { startRepairRig } from "../sandbox/harness/repair-rig";
import { PVCS } from "../sandbox/harness/kube-api";
import { tokenFor } from "../sandbox/harness/roles";
import { runIsolated } from "./isolated";
import { median, milliseconds, printTable, printTarget } from "./measure";

const VOLUMES = 100;
const RESYNC_SECONDS = 15;

async function repairAll() {
  const rig = await startRepairRig();
  const volumes = await Promise.all(
    Array.from({ length: VOLUMES }, (_, index) => rig.provision(`claim-${index}`, 300)),
  );
  const [lostSince, lostFor] = [new Map(), [0]];
  const watch = rig.api.watch(PVCS, (_type, { metadata: { name }, status }) => {
    if (status.phase === "Lost" && !lostSince.has(name)) lostSince.set(name, performance.now());
    if (status.phase !== "Bound" || !lostSince.has(name)) return;
    lostFor.push((performance.now() - lostSince.get(name)) / 1000);
    lostSince.delete(name);
  });
  const config = rig.plane.kubeconfigFor({ token: await tokenFor(rig.plane, "repair") });
  const ms = await milliseconds(async () => {
    const { code, output } = await rig.repair(["--all", "--apply"], config);
    assert.equal(code, 0, output);
  });
  for (const volume of volumes) await rig.assertRepaired(volume);
  watch.stop();
  await rig.stop();
  return {
    seconds: ms / 1000,
    "median s Lost": median(lostFor),
    "longest s Lost": Math.max(...lostFor),
  };
}

export const benchRepair = () => runIsolated(__filename);

async function measure() {
  const result = await repairAll();
  printTable({ [`${VOLUMES} volumes`]: result });
  printTarget(
    `repair of ${VOLUMES} volumes, in resync periods`,
    result.seconds / RESYNC_SECONDS,
    4,
  );
}

if (require.main === module) void measure().then(() => process.exit(0));
