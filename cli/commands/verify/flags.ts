import type { AddCommand, Finish } from "../add-command";
import { verify } from "./command";

export function addVerify(command: AddCommand, finish: Finish): void {
  command("verify", "test whether the cluster merges a new PersistentVolume, by a dry run", [
    "",
  ]).action(async (_, self) => finish(await verify(self.optsWithGlobals())));
}
