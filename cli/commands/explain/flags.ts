import type { AddCommand, Finish } from "../add-command";
import { repeated } from "../arguments";

export function addExplain(command: AddCommand, finish: Finish): void {
  command("explain", "say why pods with Azure disks do not run, and what to do", [
    "db-0 -n shop",
    "sts/db -n shop",
    "-A --zone-loss",
    "-f dump.json",
  ])
    .argument(
      "[target...]",
      "POD, NAMESPACE/POD, sts/NAME, deploy/NAME or pvc/NAME; otherwise every pod with an Azure disk",
    )
    .option("-n, --namespace <name>", "otherwise the context's namespace, or with -f all")
    .option("-A, --all-namespaces", "the pods of every namespace")
    .option("-l, --selector <labels>", "only the pods with these labels, such as app=db")
    .option(
      "-f, --filename <file>",
      "read kubectl's output and no cluster; can be repeated",
      repeated,
    )
    .option(
      "--zone-loss",
      "also list the pods that the loss of one zone would leave without a node",
    )
    .action(async (targets, _, self) =>
      finish(await (await import("./command.js")).explain(targets, self.optsWithGlobals())),
    );
}
