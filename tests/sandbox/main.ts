// `npm run sandbox`: deploys the dev stack on loopback, shows the fix at work, and stays up with
// two stuck pods to try the CLI on.
import { dirname } from "node:path";
import { SKIP_ANNOTATION } from "../../core";
import { termsAsText } from "../../scripts/local/sample";
import { claim, disk, lrs } from "../cli/cluster-objects";
import { succeed } from "../support/processes";
import { diskVolume, splitTerms, termsOf } from "../volumes/cases";
import { createAll, folderWithCli } from "./cli/explain/operator";
import { addKwokPool, startKarpenter } from "./harness/karpenter";
import { PVS } from "./harness/kube-api";
import { useParts } from "./harness/parts";
import { startRegistry } from "./harness/registry";
import { openStack } from "./harness/stack";
import { addPod, refusalFor, SKIP, untilBound, untilFixIs, zoneOfPod } from "./harness/workloads";

/** Karpenter reports on a pod once in five minutes, so its claim must be Bound before it looks. */
async function addClaimed(api, name, objects) {
  await createAll(api, objects);
  await untilBound(api, name);
}

async function showKarpenter(cluster) {
  const { api } = cluster;
  const karpenter = await startKarpenter(cluster, "1.12.0");
  await addKwokPool(api);
  console.log("\nOn Karpenter 1.12.0, which reads only a volume's first term");
  await addClaimed(api, "merged", [
    claim("merged", { volumeName: "merged", storageClassName: "" }),
  ]);
  await addPod(api, "on-merged", { zone: "eastus2-2", claim: "merged" });
  console.log(
    `  on-merged, pinned to eastus2-2, gets a node in ${await zoneOfPod(api, "on-merged")}`,
  );

  // The annotation gets the volume past the fix, as if it were older.
  await addClaimed(api, "split", disk("split", splitTerms(), "Premium_ZRS", SKIP));
  await api.patch(`${PVS}/pv-split`, { metadata: { annotations: { [SKIP_ANNOTATION]: null } } });
  await addPod(api, "on-split", { zone: "eastus2-3", claim: "split" });
  console.log(
    `  on-split, pinned to eastus2-3, gets none: ${await refusalFor(api, "on-split", /eastus2-1/)}`,
  );

  await addClaimed(api, "local", lrs("local", "eastus2-1"));
  await addPod(api, "on-local", { zone: "eastus2-3", claim: "local" });
  await refusalFor(api, "on-local", /./);
  console.log(
    "  on-local, pinned to eastus2-3 with a locally redundant disk in eastus2-1, gets none either",
  );
  // Its metrics port listens on every interface, so it does not stay.
  await karpenter.stop();
}

async function main() {
  useParts("kubernetes", "pulumi", "kubernetes-provider", "karpenter");
  const stack = await openStack("dev", await startRegistry());
  console.log("Running pulumi up");
  console.log((await stack.up()).replace(/^(?! \+ .* created|Resources| {4}\+).*\n/gm, ""));

  const { cluster } = stack.azure;
  await untilFixIs(cluster.api, true);
  const stored = await cluster.api.create(PVS, diskVolume("merged"));
  console.log(
    `Sent to the API server:\n${termsAsText(splitTerms())}\nStored:\n${termsAsText(termsOf(stored))}`,
  );
  await showKarpenter(cluster);

  await printInvitation(cluster);
}

async function printInvitation({ kubeconfig }) {
  const kubectlFolder = dirname(await succeed("sh", ["-c", "command -v kubectl"]));
  console.log(`
The volume pv-split and the stuck pods are left for you. In another terminal:

  export KUBECONFIG="${kubeconfig}" PATH="${await folderWithCli()}:${kubectlFolder}:$PATH"
  kubectl get pods,pv
  pv-zone-fix explain                # why each pod is stuck, and what to do
  pv-zone-fix explain --zone-loss    # and which would be if a zone were lost
  pv-zone-fix scan                   # the split volumes
  pv-zone-fix repair pv-split        # the plan
  pv-zone-fix repair --apply pv-split
  pv-zone-fix verify                 # whether new volumes are merged

Karpenter has been stopped, so a pod that you free gets no new node here.
Ctrl-C removes everything.`);
}

// Exiting kills every child and removes every temporary folder.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => process.exit(0));
main().catch((error) => {
  console.error(error);
  process.exit(1);
});
