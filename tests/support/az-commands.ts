// The `az` commands that the project gives its users, and which of them the real az runs.
import { globSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./processes";

/** By the test file, in tests/sandbox, that runs them. */
export const AZ_COMMANDS_RUN = {
  "stack/az-commands.test.ts": [
    "account get-access-token",
    "account set",
    "account show",
    "aks get-versions",
    "aks nodepool add",
    "aks show",
    "aks update",
    "disk list",
    "disk show",
    "group create",
    "group show",
    "network public-ip update",
    "resource list",
    "resource show",
    "resource update",
    "role assignment create",
    "role assignment delete",
    "snapshot list",
    "tag update",
    "version",
    "vm list-skus",
    "vm list-usage",
  ],
  "stack/kept.test.ts": ["aks get-credentials", "aks start", "group delete"],
  "stack/preflight.test.ts": ["feature register", "feature show", "provider register"],
  "stack/recovery.test.ts": ["resource delete"],
  "stack/replacement.test.ts": ["aks nodepool delete"],
  "cli/rebuild.test.ts": ["disk update"],
};

const read = (file) => readFileSync(join(ROOT, file), "utf8");

/** The entries under "What has never run" that name an `az` command. */
function neverRun() {
  const section = read("docs/testing.md")
    .split(/^## /m)
    .find((text) => text.startsWith("What has never run"));
  return section
    .split(/^- /m)
    .map((entry) => entry.replace(/\s+/g, " "))
    .filter((entry) => entry.includes("`az "))
    .join();
}

/** Such an entry names a command, or a page all of whose commands it means. */
export function isListedAsNotRun({ file, command }) {
  const listed = neverRun();
  const page = /^docs\/(.*)/.exec(file)?.[1];
  const commands = [...listed.matchAll(/`(az [^`]+)`/g)].map(([, words]) => words);
  return (
    (!!page && listed.includes(page)) || commands.some((it) => `${command} `.startsWith(`${it} `))
  );
}

/** Comments are left out, and a command that is a list of words is written as it is printed. */
const asPrinted = (source) =>
  source
    .replace(/^\s*(\/\/|\/?\*).*/gm, "")
    .replace(/"az"(,\s+"[\w-]+")+/g, (list) => list.replace(/",?\s*/g, " ").replace(/ +/g, " "));

/** Each goes from `az` to the end of its line, code span or substitution. */
export function azCommandsIn(...patterns) {
  const exclude = ["**/node_modules", "**/dist"];
  return globSync(patterns, { cwd: ROOT, exclude }).flatMap((file) => {
    const text = file.endsWith(".ts") ? asPrinted(read(file)) : read(file);
    const found = text.match(/(?<=\$\()az [^)]*|(?<![\w-])az [a-z][^`\n]*/g) ?? [];
    return found.map((command) => ({ file, command }));
  });
}
