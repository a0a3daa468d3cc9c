import type { AddCommand, Finish } from "./add-command";
import { addAdopt } from "./adopt/flags";
import { addAudit } from "./audit/flags";
import { addExplain } from "./explain/flags";

/** The commands that read what a cluster or Azure has, also from files, and change nothing. */
export function addDiskCommands(command: AddCommand, finish: Finish): void {
  for (const add of [addAudit, addExplain, addAdopt]) add(command, finish);
}
