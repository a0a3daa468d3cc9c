import type { AddCommand, Finish } from "../add-command";
import { DISKS, DUMP } from "../flags";
import { explain } from "./command";

export function addExplain(command: AddCommand, finish: Finish): void {
  command("explain", "say why pods with Azure disks do not run, and what to do", [
    "db-0 -n shop",
    "sts/db -n shop",
    "-A --zone-loss",
    "-f dump.json",
  ])
    .argument(
      "[target...]",
      "POD, NAMESPACE/POD, sts/NAME, deploy/NAME, ds/NAME, job/NAME, pvc/NAME or pv/NAME; otherwise every pod with an Azure disk",
    )
    .option("-n, --namespace <name>", "otherwise the context's namespace, or with -f all")
    .option("-A, --all-namespaces", "the pods of every namespace")
    .option("-l, --selector <labels>", "only the pods with these labels, such as app=db")
    .option(...DUMP)
    .option(...DISKS)
    .option(
      "--zone-loss",
      "also list the pods that the loss of one zone would leave without a node",
    )
    .action(async (targets, _, self) => finish(await explain(targets, self.optsWithGlobals())));
}
