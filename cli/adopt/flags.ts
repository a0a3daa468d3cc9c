import { Option } from "commander";
import type { AddCommand, Finish } from "../add-command";
import { repeated } from "../arguments";

export function addAdopt(command: AddCommand, finish: Finish): void {
  command("adopt", "print volumes that give existing Azure disks back to their claims", [
    "disks.json > volumes.yaml",
    "--disk pvc-0a1b2c3d --storage-class premium-zrs disks.json",
  ])
    .argument("<file...>", "the output of az disk list -o json, or - for standard input")
    .option("--disk <name>", "only this disk, by name or ID; can be repeated", repeated)
    .option("--from-cluster <name>", "only the disks that are tagged with this cluster")
    .option("--storage-class <name>", "the class of disks whose tags name none")
    .addOption(
      new Option(
        "--access-mode <mode>",
        "the claims' access mode; otherwise ReadWriteOnce",
      ).choices(["ReadWriteOnce", "ReadWriteOncePod", "ReadWriteMany", "ReadOnlyMany"]),
    )
    .addOption(
      new Option("--volume-mode <mode>", "the claims' volume mode; otherwise Filesystem").choices([
        "Filesystem",
        "Block",
      ]),
    )
    .option("--fs-type <type>", "the disks' file system; otherwise the driver's default, ext4")
    .action(async (files, _, self) =>
      finish(await (await import("./command.js")).adopt(files, self.optsWithGlobals())),
    );
}
