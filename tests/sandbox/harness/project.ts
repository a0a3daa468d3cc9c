import { cpSync, existsSync, globSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { installedCommit } from "../../support/downloads";
import { ROOT } from "../../support/processes";

const PROGRAM = ["core", "infra", "webhook/src", "package.json", "tsconfig.json", "Pulumi.yaml"];

/**
 * Puts the program into `folder`, with its own packages: today's, or that of a commit. Stack files
 * that are there already stay, as a user's would through an upgrade.
 */
export function copyProject(folder, commit) {
  const source = commit ? installedCommit(commit) : ROOT;
  for (const path of [...PROGRAM, "node_modules"]) {
    rmSync(join(folder, path), { recursive: true, force: true });
  }
  const present = PROGRAM.filter((path) => existsSync(join(source, path)));
  for (const path of present) cpSync(join(source, path), join(folder, path), { recursive: true });
  // The stack files at today's root are the user's.
  const stacks = commit ? source : join(ROOT, "tests/stacks");
  for (const file of globSync("Pulumi.*.yaml", { cwd: stacks })) {
    cpSync(join(stacks, file), join(folder, file), { force: false });
  }
  symlinkSync(join(source, "node_modules"), join(folder, "node_modules"));
}
