import { basename } from "node:path";
import { CommanderError } from "commander";
import { field, messageOf } from "../core";
import { inCommandersForm } from "./commands/arguments";
import { EXIT, say } from "./output/print";
import { createProgram } from "./program";

const name = basename(process.argv[1] ?? "").startsWith("kubectl-")
  ? "kubectl pv-zone-fix"
  : "pv-zone-fix";

// A reader that leaves early, as `head` does, must not stop a repair halfway.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error) => {
    if (field(error, "code") !== "EPIPE")
      process.on("exit", () => (process.exitCode = EXIT.failed));
  });
}

const program = createProgram(name, (code) => (process.exitCode = code));
program
  .parseAsync(inCommandersForm(process.argv.slice(2), program), { from: "user" })
  .catch((error: unknown) => {
    const isCommander = error instanceof CommanderError;
    if (!isCommander) say(`error: ${messageOf(error)}`);
    process.exitCode = isCommander && error.exitCode === 0 ? EXIT.clean : EXIT.failed;
  });
