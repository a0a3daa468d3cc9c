import assert from "node:assert/strict";
import { useParts } from "../sandbox/harness/parts";
import { start } from "../support/processes";

/** Runs a file by itself. The real disk driver may run only where there is no network but loopback. */
export async function runIsolated(file) {
  useParts("kubernetes");
  const isolated = ["-rn", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"];
  const self = [process.execPath, "-r", "ts-node/register", file];
  assert.equal(await start("unshare", [...isolated, ...self], { stdio: "inherit" }).ended, 0);
}
