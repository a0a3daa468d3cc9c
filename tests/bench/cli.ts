import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";
import { cliFile } from "../cli/run-cli";
import { startControlPlane } from "../sandbox/harness/control-plane";
import { PVS } from "../sandbox/harness/kube-api";
import { temporaryFolder } from "../support/processes";
import { diskVolume } from "../volumes/cases";
import { untilSettled } from "./api-server";
import { costOfCommand } from "./command-cost";
import { benchGrowth, interleaved, printGrowth, printTable, printTarget } from "./measure";

const volumes = (count) =>
  Array.from({ length: count }, (_, index) => diskVolume(`volume-${index}`));

/** With what the provisioner and the API server add, as `kubectl get pv` prints it. */
function asStored({ metadata: { name }, spec, ...types }, index) {
  const uid = `0b0e8a52-6f0b-4c56-9d5e-${String(index).padStart(12, "0")}`;
  const [time, resourceVersion] = ["2026-01-01T00:00:00Z", String(index)];
  const annotations = { "pv.kubernetes.io/provisioned-by": spec.csi.driver };
  const finalizers = ["kubernetes.io/pv-protection"];
  const claimRef = { kind: "PersistentVolumeClaim", namespace: "shop", name: `data-${index}`, uid };
  return {
    ...types,
    metadata: { annotations, creationTimestamp: time, finalizers, name, resourceVersion, uid },
    spec: { ...spec, claimRef, storageClassName: "premium-zrs", volumeMode: "Filesystem" },
    status: { lastPhaseTransitionTime: time, phase: "Bound" },
  };
}

/** The command must name `count` volumes. */
const timeOf = ([count, ...words]) =>
  costOfCommand(words, (output) => assert.equal(new Set(output.match(/volume-\d+/g)).size, count));

export async function benchFiles() {
  const cli = [process.execPath, await cliFile()];
  const onDump = (command, count, write) => {
    const file = join(temporaryFolder("dump"), "dump");
    writeFileSync(
      file,
      write({ apiVersion: "v1", kind: "List", items: volumes(count).map(asStored) }),
    );
    return [count, ...cli, command, file];
  };
  const starts = await interleaved(
    21,
    {
      "bare Node": [0, process.execPath, "-e", ""],
      "check, one volume": onDump("check", 1, stringify),
    },
    timeOf,
  );
  printTable(starts);

  for (const [format, write] of Object.entries({
    YAML: (list) => stringify(list, { indentSeq: false, aliasDuplicateObjects: false }),
    JSON: (list) => JSON.stringify(list, null, 4),
  })) {
    for (const command of ["check", "fix"]) {
      await benchGrowth(`${command} as ${format}`, (count) => {
        const words = onDump(command, count, write);
        return () => timeOf(words);
      });
    }
  }
}

async function clusterWithVolumes(count) {
  const plane = await startControlPlane();
  for (const volume of volumes(count)) await plane.api.create(PVS, volume);
  await untilSettled(plane.api, `volume-${count - 1}`);
  return plane;
}

export async function benchScan() {
  const cli = [process.execPath, await cliFile()];
  const [small, large] = [await clusterWithVolumes(1000), await clusterWithVolumes(10_000)];
  const on = ({ kubeconfig }) => ["-o", "json", "--kubeconfig", kubeconfig];
  const results = await interleaved(
    5,
    {
      "scan, 1,000": [1000, ...cli, "scan", ...on(small)],
      "scan, 10,000": [10_000, ...cli, "scan", ...on(large)],
      "kubectl, 10,000": [10_000, "kubectl", "get", "pv", ...on(large)],
    },
    timeOf,
  );
  printTable(results);
  const [tenth, scan, kubectl] = Object.values(results);
  printTarget("scan of 10,000, times kubectl", scan.ms / kubectl.ms, 1);
  printTarget("scan's peak MB", scan["peak MiB"] * 1.048576, 200);
  printGrowth("scan", tenth, scan);
  await Promise.all([small.stop(), large.stop()]);
}
