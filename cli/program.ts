import { Command, Option } from "commander";
import { version } from "./package.json";
import type { Finish } from "./commands/add-command";
import { addAdopt } from "./commands/adopt/flags";
import { seconds } from "./commands/arguments";
import { addAudit } from "./commands/audit/flags";
import { addCheck } from "./commands/check/flags";
import { addCompletion } from "./commands/completion/command";
import { addExplain } from "./commands/explain/flags";
import { addFix } from "./commands/fix/flags";
import { addMigrate } from "./commands/migrate/flags";
import { addProbe } from "./commands/probe/flags";
import { addRepair } from "./commands/repair/flags";
import { addScan } from "./commands/scan/flags";
import { addVerify } from "./commands/verify/flags";
import { printLines } from "./output/print";
import { FORMATS, printResult } from "./output/result";

const EXIT_CODES =
  "Exit codes: 0 found nothing, or done; 1 found something; 2 could not do the job.";

/** In the order of the help. */
const COMMANDS = [
  addExplain,
  addAudit,
  addScan,
  addMigrate,
  addRepair,
  addAdopt,
  addCheck,
  addFix,
  addVerify,
  addProbe,
];

const TASKS = new Map([
  ["Find out what is wrong:", ["explain", "audit", "scan"]],
  ["Move, repair and recover disks:", ["migrate", "repair", "adopt"]],
  ["Work on files:", ["check", "fix"]],
  ["Test a cluster:", ["verify", "probe"]],
]);
const OTHER = "Other commands:";

const taskOf = (verb: string): string =>
  [...TASKS].find(([, verbs]) => verbs.includes(verb))?.[0] ?? OTHER;

/** commander would order the groups as the commands were added. */
function inOrderOfTasks<Item>(
  _all: Item[],
  visible: Item[],
  groupOf: (item: Item) => string,
): Map<string, Item[]> {
  const groups = Map.groupBy(visible, groupOf);
  const headings = [...new Set([...TASKS.keys(), ...groups.keys()])];
  return new Map(
    headings
      .filter((heading) => groups.has(heading))
      .map((heading) => [heading, groups.get(heading) ?? []]),
  );
}

/** Each command's code is loaded when it runs, so that `check` starts without the cluster client. */
export function createProgram(name: string, finish: Finish): Command {
  const program = new Command(name)
    .description(
      "Says why pods with Azure disks are stuck, moves their disks to zone-redundant ones, and merges split PersistentVolumes: those whose node affinity has one term for each zone.",
    )
    .version(version)
    .addOption(
      new Option("-o, --output <format>", "how to print results").choices(FORMATS).default("table"),
    )
    .option("--kubeconfig <file>", "the kubeconfig; otherwise KUBECONFIG or ~/.kube/config")
    .option("--context <name>", "the kubeconfig's context to use")
    .option("--as <user>", "the user to impersonate")
    .option(
      "--request-timeout <duration>",
      "how long to wait for each answer of the API server",
      seconds,
    )
    .configureHelp({ showGlobalOptions: true, groupItems: inOrderOfTasks })
    .commandsGroup(OTHER)
    .helpCommand(true)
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
      program.command(verb).description(description).helpGroup(taskOf(verb)),
      examples.map((example) => `${verb} ${example}`.trim()),
    );
  withExamples(program, ["explain -A", "migrate --all", "repair --all", "check manifests/"]);

  for (const add of COMMANDS) add(command, finish);

  command("version", "print the version", [""]).action((_, self) =>
    printResult(self.optsWithGlobals().output, { version }, () => printLines([version])),
  );
  addCompletion(command, program);
  return program;
}
