import { Option } from "commander";
import type { AddCommand, Finish } from "../add-command";
import { seconds, upTo } from "../arguments";
import {
  ALLOW_OPERATOR,
  APPLY,
  DISKS,
  JOURNAL_NAMESPACE,
  SELECTOR,
  TARGETS,
  VERBOSE,
} from "../flags";
import { migrate } from "./command";

export function addMigrate(command: AddCommand, finish: Finish): void {
  command("migrate", "copy PVCs' disks into another StorageClass, one replica at a time", [
    "--all -A",
    "--apply -n shop sts/db",
    "--apply -n shop pvc/data --to premium-zrs",
    "--cleanup --apply -n shop sts/db",
  ])
    .argument("[target...]", TARGETS)
    .option("--all", "every PVC with a locally redundant (LRS) disk, and every migration")
    .option(...SELECTOR)
    .option("-n, --namespace <name>", "otherwise the context's namespace")
    .option("-A, --all-namespaces", "with --all, -l or --status: in every namespace")
    .option(
      "--to <class>",
      "the StorageClass; otherwise the one ZRS class with the disk's resource group, tier, file system and encryption set",
    )
    .option(...DISKS)
    .option(...APPLY)
    .addOption(
      new Option("--rollback", "put the old disks back, which discards newer writes").conflicts([
        "to",
        "cleanup",
      ]),
    )
    .addOption(new Option("--cleanup", "delete the old disks and the snapshots").conflicts("to"))
    .addOption(
      new Option("--status", "list the migrations").conflicts([
        "to",
        "apply",
        "rollback",
        "cleanup",
      ]),
    )
    .option(...ALLOW_OPERATOR)
    .option("--allow-unused", "with --cleanup: also where no Ready pod uses the new disk")
    .option("--parallel <count>", "how many workloads to move at a time", upTo(100), 10)
    .option(...JOURNAL_NAMESPACE)
    .option("--timeout <duration>", "how long to wait at each step", seconds, 900)
    .option(...VERBOSE)
    .action(async (targets, _, self) => finish(await migrate(targets, self.optsWithGlobals())));
}
