import type { AddCommand, Finish } from "../add-command";
import { seconds } from "../arguments";
import { probe } from "./command";

export function addProbe(command: AddCommand, finish: Finish): void {
  command(
    "probe",
    "test whether the cluster's Karpenter handles split PersistentVolumes; may start a VM",
    ["", "--yes --zones 1,2"],
  )
    .option("-y, --yes", "do not ask first")
    .option("-n, --namespace <name>", "where its pod runs; otherwise the context's namespace")
    .option("--node-pool <name>", "the NodePool to copy; otherwise the first")
    .option("--zones <first,second>", "two zones; otherwise those of that pool or of the nodes")
    .option(
      "--timeout <duration>",
      "how long to wait for each of Karpenter's decisions",
      seconds,
      180,
    )
    .action(async (_, self) => finish(await probe(self.optsWithGlobals())));
}
