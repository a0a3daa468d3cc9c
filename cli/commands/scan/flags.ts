import type { AddCommand, Finish } from "../add-command";

export function addScan(command: AddCommand, finish: Finish): void {
  command("scan", "list the cluster's split PersistentVolumes, their PVCs and Pending pods", [
    "",
    "--context prod -o json",
  ])
    .option("-n, --namespace <name>", "only the volumes of this namespace's PVCs")
    .option("-A, --all-namespaces", "every volume, which is the default")
    .action(async (_, self) =>
      finish(await (await import("./command.js")).scan(self.optsWithGlobals())),
    );
}
