import type { AddCommand, Finish } from "../add-command";
import { seconds, upTo } from "../arguments";
import { ALLOW_OPERATOR, APPLY, JOURNAL_NAMESPACE, SELECTOR, TARGETS, VERBOSE } from "../flags";
import { repair } from "./command";

export function addRepair(command: AddCommand, finish: Finish): void {
  command(
    "repair",
    "re-create split PersistentVolumes with merged node affinity; the disk and PVC stay",
    ["--all", "--apply pvc-0a1b2c3d", "--apply -n shop pvc/data", "--apply --evict -n shop sts/db"],
  )
    .argument("[name...]", `a PersistentVolume's name, or ${TARGETS}`)
    .option("--all", "every split volume, and every interrupted repair")
    .option(...SELECTOR)
    .option(...APPLY)
    .option("--evict", "stop the pod of an attached volume for the repair, one replica at a time")
    .option(...ALLOW_OPERATOR)
    .option("-n, --namespace <name>", "the PVCs' namespace; with --all, only its volumes")
    .option("-A, --all-namespaces", "with --all or -l: in every namespace, as --all is without -n")
    .option("--parallel <count>", "how many volumes to repair at a time", upTo(100), 16)
    .option(...JOURNAL_NAMESPACE)
    .option("--timeout <duration>", "how long to wait at each step", seconds, 120)
    .option(...VERBOSE)
    .action(async (names, _, self) => finish(await repair(names, self.optsWithGlobals())));
}
