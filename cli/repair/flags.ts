import type { AddCommand, Finish } from "../add-command";
import { seconds, upTo } from "../arguments";

export function addRepair(command: AddCommand, finish: Finish): void {
  command("repair", "re-create bound volumes with merged terms; disk and claim stay", [
    "--all",
    "--apply pvc-0a1b2c3d",
    "--apply -n shop pvc/data",
  ])
    .argument("[name...]", "volumes, or claims as pvc/NAME or NAMESPACE/NAME")
    .option("--all", "every split volume, and every interrupted repair")
    .option("--apply", "do it; without this, only the plan is printed")
    .option("-n, --namespace <name>", "the claims' namespace; with --all, only its volumes")
    .option("--parallel <count>", "how many volumes to repair at a time", upTo(100), 16)
    .option("--journal-namespace <name>", "where the journals are kept", "kube-system")
    .option("--timeout <duration>", "how long to wait at each step", seconds, 120)
    .action(async (names, _, self) =>
      finish(await (await import("./command.js")).repair(names, self.optsWithGlobals())),
    );
}
