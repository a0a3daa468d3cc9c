import { runBatch } from "../../operation/batch";
import { holdClient } from "../../operation/hold/pod-hold";
import { requireHolds } from "../../operation/hold/policy";
import { RepairJournals } from "../../operation/merge/journal";
import { RepairObserver } from "../../operation/merge/state";
import { checkRights, HOLD_RIGHTS, repairRights } from "../../operation/rights";
import { say, type ExitCode } from "../../output/print";
import { Progress } from "../../output/progress";
import type { Format } from "../../output/result";
import { connect, type ClusterOptions } from "../../read/api";
import { inWords, namespaceOf, type ScopeOptions } from "../../read/scope";
import { leftHolds } from "./evicting";
import { NOTICE, report } from "./report";
import { volumesMeantBy } from "./targets";
import { tasksFor } from "./tasks";

interface Options extends ClusterOptions, ScopeOptions {
  output: Format;
  all?: boolean;
  apply?: boolean;
  evict?: boolean;
  allowOperator?: boolean;
  journalNamespace: string;
  parallel: number;
  timeout: number;
  verbose?: boolean;
}

export async function repair(given: string[], options: Options): Promise<ExitCode> {
  const { all, selector, apply, evict } = options;
  if ([given.length > 0, all, selector !== undefined].filter(Boolean).length !== 1)
    throw new Error("give either the volumes' names or --all or -l");
  const api = connect(options);
  await checkRights(
    api,
    [...repairRights(options.journalNamespace), ...(evict ? HOLD_RIGHTS : [])],
    apply,
  );
  if (evict) await requireHolds(api);
  const journals = new RepairJournals(api, options.journalNamespace);
  const left = await leftHolds({ api, journals });
  const names = await volumesMeantBy(given, { api, journals, left }, options);
  const progress = new Progress(names.size, "volumes", options.verbose);
  const notice = [...NOTICE];
  const holds = holdClient(api, options);
  const run = {
    api,
    journals,
    observer: new RepairObserver(api, journals, holds.attachedNode),
    holds,
    allowOperator: options.allowOperator,
    isSweep: !!all,
    timeoutSeconds: options.timeout,
    connection: options,
    onWrite(line: string): void {
      for (const once of notice.splice(0)) progress.note(once);
      progress.step(line);
    },
  };
  const tasks = await tasksFor([...names], run, { apply, evict, left });
  const onOutcome = (): void => progress.finish();
  if (names.size === 0) say(`No volume ${inWords(namespaceOf(options))} is split.`);
  return report(await runBatch(tasks, { ...options, progress, onOutcome }), options.output);
}
