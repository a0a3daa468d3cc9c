import type { AddCommand, Finish } from "../add-command";
import { EXCLUDE, FILES } from "../../read/files/flags";

export function addFix(command: AddCommand, finish: Finish): void {
  command("fix", "merge the node affinity of split PersistentVolumes in manifests", [
    "volume.yaml",
    "--write manifests/",
  ])
    .argument(...FILES)
    .option(...EXCLUDE)
    .option("--write", "change the files instead of printing them")
    .action(async (files, _, self) =>
      finish(await (await import("./command.js")).fix(files, self.optsWithGlobals())),
    );
}
