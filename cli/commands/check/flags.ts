import type { AddCommand, Finish } from "../add-command";
import { EXCLUDE, FILENAME, FILES, filesOf } from "../flags";
import { check } from "./command";

export function addCheck(command: AddCommand, finish: Finish): void {
  command("check", "find split PersistentVolumes in manifests", [
    "manifests/",
    "-o json - < volumes.yaml",
  ])
    .argument(...FILES)
    .option(...FILENAME)
    .option(...EXCLUDE)
    .action(async (files, _, self) =>
      finish(await check(filesOf(files, self.opts()), self.optsWithGlobals())),
    );
}
