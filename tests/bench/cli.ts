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
import { interleaved, printTable, printTarget } from "./measure";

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
  const check = (count, write) => {
    const file = join(temporaryFolder("dump"), "dump");
    writeFileSync(
      file,
      write({ apiVersion: "v1", kind: "List", items: volumes(count).map(asStored) }),
    );
    return [count, ...cli, "check", file];
  };
  const starts = await interleaved(
    21,
    { "bare Node": [0, process.execPath, "-e", ""], "check, one volume": check(1, stringify) },
    timeOf,
  );
  printTable(starts);

  for (const [format, write] of Object.entries({
    YAML: (list) => stringify(list, { indentSeq: false, aliasDuplicateObjects: false }),
    JSON: (list) => JSON.stringify(list, null, 4),
  })) {
    const dumps = Object.fromEntries(
      [1000, 10_000].map((count) => [`check, ${count} as ${format}`, check(count, write)]),
    );
    const dump = Object.values(dumps).at(-1).at(-1);
    const contenders = { ...dumps, [`fix, 10000 as ${format}`]: [10_000, ...cli, "fix", dump] };
    const results = await interleaved(5, contenders, timeOf);
    printTable(results);
    const [small, large] = Object.values(results);
    printTarget(`10 times the volumes as ${format}`, large.ms / small.ms, 10);
  }
}

export async function benchScan() {
  const cli = [process.execPath, await cliFile()];
  const { api, kubeconfig, stop } = await startControlPlane();
  for (const volume of volumes(10_000)) await api.create(PVS, volume);
  await untilSettled(api, "volume-9999");
  const options = ["-o", "json", "--kubeconfig", kubeconfig];
  const results = await interleaved(
    5,
    {
      scan: [10_000, ...cli, "scan", ...options],
      kubectl: [10_000, "kubectl", "get", "pv", ...options],
    },
    timeOf,
  );
  printTable(results);
  printTarget("scan of 10,000, times kubectl", results.scan.ms / results.kubectl.ms, 1);
  printTarget("scan's peak MB", results.scan["peak MiB"] * 1.048576, 200);
  await stop();
}
