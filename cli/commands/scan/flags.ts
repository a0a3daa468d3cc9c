import type { AddCommand, Finish } from "../add-command";
import { DUMP, SELECTOR, TARGETS } from "../flags";
import { scan } from "./command";

export function addScan(command: AddCommand, finish: Finish): void {
  command("scan", "list the cluster's split PersistentVolumes, their PVCs and Pending pods", [
    "",
    "--context prod -o json",
  ])
    .argument("[target...]", `${TARGETS}; otherwise every volume`)
    .option(...SELECTOR)
    .option(...DUMP)
    .option("-n, --namespace <name>", "only the volumes of this namespace's PVCs")
    .option("-A, --all-namespaces", "every volume, which is the default")
    .action(async (targets, _, self) => finish(await scan(targets, self.optsWithGlobals())));
}
