import type { AddCommand, Finish } from "../add-command";
import { EXCLUDE, FILES } from "../../read/files/flags";

export function addCheck(command: AddCommand, finish: Finish): void {
  command("check", "find split PersistentVolumes in manifests", [
    "manifests/",
    "-o json - < volumes.yaml",
  ])
    .argument(...FILES)
    .option(...EXCLUDE)
    .action(async (files, _, self) =>
      finish(await (await import("./command.js")).check(files, self.optsWithGlobals())),
    );
}
