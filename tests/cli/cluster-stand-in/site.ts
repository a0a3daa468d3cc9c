// A small cluster with the StatefulSet shop/db, and the CLI in this process.
import assert from "node:assert/strict";
import { inCommandersForm } from "../../../cli/commands/arguments";
import { createProgram } from "../../../cli/program";
import { claim, node, storageClass, workload, Z1, Z2 } from "../cluster-objects";
import { ApiServerStandIn } from "./api-server";
import { groupId, PVCS, PVS, settle } from "./controllers";

/** An error that ends a command is thrown. */
export async function runInProcess(...args) {
  const result = { stdout: "", stderr: "", code: undefined };
  const streams = ["stdout", "stderr"];
  for (const name of streams) process[name].write = (text) => ((result[name] += text), true);
  try {
    const program = createProgram("pv-zone-fix", (code) => (result.code = code));
    await program.parseAsync(inCommandersForm(args, program), { from: "user" });
  } finally {
    for (const name of streams) delete process[name].write;
  }
  return { ...result, output: result.stdout + result.stderr };
}

const CLASSES = {
  lrs: { skuName: "Premium_LRS" },
  zrs: { skuName: "Premium_ZRS" },
  kept: { skuName: "Premium_ZRS", resourceGroup: "disks" },
};

export async function openSite(storageClassName) {
  const api = new ApiServerStandIn();
  const kubeconfig = await api.listen();
  api.put("namespaces", { metadata: { name: "shop" } });
  for (const [name, parameters] of Object.entries(CLASSES))
    api.put(
      "storageclasses",
      storageClass(name, {
        parameters,
        metadata: { name, creationTimestamp: "2026-06-01T00:00:00Z" },
      }),
    );
  for (const [at, zone] of [Z1, Z2].entries())
    api.put(
      "nodes",
      node(`node-${at + 1}`, zone, { providerID: `azure://${groupId("nodes")}/vm` }),
    );
  const volumeClaimTemplates = [claim("data", { storageClassName })];
  api.put(
    "statefulsets",
    workload("StatefulSet", "db", { namespace: "shop", volumeClaimTemplates }),
  );
  settle(api);

  const site = {
    api,
    run: (...args) => runInProcess(...args, "--kubeconfig", kubeconfig),
    kubeconfig,
    goTo: (moment) => void (api.state = structuredClone(moment)),
    /** Runs a command to its end, and gives the cluster after each of its writes: where a kill would leave it. */
    async momentsOf(...args) {
      const moments = [];
      api.afterWrite = () => (settle(api), moments.push(structuredClone(api.state)));
      const { code, output } = await site.run(...args, "--timeout", "2");
      assert.equal(code, 0, `${args.join(" ")}\n${output}`);
      return moments;
    },
    volume: () => api.get(PVS, api.get(PVCS, "data-db-0", "shop").spec.volumeName),
    content: () => api.state.disks[site.volume().spec.csi.volumeHandle],
  };
  return site;
}
