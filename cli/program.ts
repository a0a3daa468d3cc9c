import { Command, Option } from "commander";
import { version } from "./package.json";
import type { Finish } from "./add-command";
import { addCheck } from "./check/flags";
import { addFix } from "./fix/flags";
import { addProbe } from "./probe/flags";
import { addRepair } from "./repair/flags";
import { addScan } from "./scan/flags";
import { addVerify } from "./verify/flags";
import { addDiskCommands } from "./disk-commands";
import { printJson, printLines } from "./output";

const EXIT_CODES =
  "Exit codes: 0 found nothing, or done; 1 found something; 2 could not do the job.";

/** Each command's code is loaded when it runs, so that `check` starts without the cluster client. */
export function createProgram(name: string, finish: Finish): Command {
  const program = new Command(name)
    .description(
      "Says why pods with Azure disks are stuck, and merges split volumes: those whose node affinity has one term for each zone.",
    )
    .version(version)
    .addOption(
      new Option("-o, --output <format>", "how to print results")
        .choices(["table", "json"])
        .default("table"),
    )
    .option("--kubeconfig <file>", "the kubeconfig; otherwise KUBECONFIG or ~/.kube/config")
    .option("--context <name>", "the kubeconfig's context to use")
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError(`See ${name} --help.`)
    .exitOverride();

  const withExamples = (command: Command, examples: string[]): Command =>
    command.addHelpText(
      "after",
      ["\nExamples:", ...examples.map((example) => `  ${name} ${example}`), `\n${EXIT_CODES}`].join(
        "\n",
      ),
    );
  const command = (verb: string, description: string, examples: string[]): Command =>
    withExamples(
      program.command(verb).description(description),
      examples.map((example) => `${verb} ${example}`.trim()),
    );
  withExamples(program, ["explain -A", "scan", "repair --all", "check manifests/"]);

  for (const add of [addCheck, addFix, addScan, addVerify, addProbe, addRepair])
    add(command, finish);
  addDiskCommands(command, finish);

  command("version", "print the version", [""]).action((_, self) =>
    self.optsWithGlobals().output === "json" ? printJson({ version }) : printLines([version]),
  );
  return program;
}
