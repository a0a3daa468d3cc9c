import type { AddCommand, Finish } from "../add-command";
import { EXCLUDE, FILENAME, FILES, filesOf } from "../flags";
import { fix } from "./command";

export function addFix(command: AddCommand, finish: Finish): void {
  command("fix", "merge the node affinity of split PersistentVolumes in manifests", [
    "volume.yaml",
    "--write manifests/",
  ])
    .argument(...FILES)
    .option(...FILENAME)
    .option(...EXCLUDE)
    .option("--write", "change the files instead of printing them")
    .action(async (files, _, self) =>
      finish(await fix(filesOf(files, self.opts()), self.optsWithGlobals())),
    );
}
