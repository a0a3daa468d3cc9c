import { createInterface } from "node:readline/promises";
import { messageOf } from "../../../core";
import { EXIT, printLines, say, type ExitCode } from "../../output/print";
import { printResult, type Format } from "../../output/result";
import { connect, type ClusterOptions } from "../../read/api";
import { design, type DesignOptions } from "./design";
import type { Experiment } from "./objects";
import { couldNotTell, Probe, type Finding } from "./run";

type Options = ClusterOptions & DesignOptions & { output: Format; yes?: boolean; timeout: number };

const RESULTS = {
  fixed: { code: EXIT.clean, headline: "Karpenter has the upstream fix" },
  unfixed: { code: EXIT.found, headline: "Karpenter lacks the upstream fix" },
  unknown: { code: EXIT.failed, headline: "Could not tell" },
};

export async function probe(options: Options): Promise<ExitCode> {
  const finding = await find(options).catch((error: unknown) => couldNotTell(messageOf(error)));
  const { code, headline } = RESULTS[finding.result];
  printResult(options.output, finding, () => printLines([`${headline}: ${finding.reason}.`]));
  return finding.leftBehind ? EXIT.failed : code;
}

async function find(options: Options): Promise<Finding> {
  const api = connect(options);
  const experiment = await design(api, options);
  if (!options.yes) await askFirst(experiment);

  const interruption = new AbortController();
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(name, () => interruption.abort());
  const { signal } = interruption;
  const run = new Probe(api, experiment, { timeoutSeconds: options.timeout, signal });
  const finding = await run
    .run()
    .catch((error: unknown) => couldNotTell(signal.aborted ? "interrupted" : messageOf(error)));
  say("Cleaning up");
  return (await run.cleanUp(options)) ? finding : { ...finding, leftBehind: true };
}

async function askFirst({ model, namespace, zones }: Experiment): Promise<void> {
  say(`The probe copies the NodePool ${model.metadata.name} and runs a pod in ${namespace}.`);
  say(`That may start one VM in ${zones[1]} for a few minutes. Everything is removed afterwards.`);
  if (!process.stdin.isTTY) throw new Error("there is no terminal to ask on. Agree with --yes");
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await terminal.question("Go on? [y/N] ").finally(() => terminal.close());
  if (!/^y(es)?$/i.test(answer.trim())) throw new Error("not agreed to");
}
