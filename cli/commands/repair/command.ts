import { connect, connectionFlags, type ClusterOptions } from "../../read/api";
import { attachedNodeIn } from "../../operation/attachments";
import { runBatch } from "../../operation/batch";
import { holdClient } from "../../operation/hold/pod-hold";
import { requireHolds } from "../../operation/hold/policy";
import { Progress } from "../../output/progress";
import { checkRights, HOLD_RIGHTS } from "../../operation/rights";
import type { ExitCode } from "../../output/print";
import type { Format } from "../../output/result";
import { leftHolds } from "./evicting";
import { Journals } from "../../operation/merge/journal";
import { NOTICE, report } from "./report";
import { repairRights } from "../../operation/merge/rights";
import { Observer } from "../../operation/merge/state";
import { everyCandidate, volumesMeantBy, volumesSelectedBy } from "./targets";
import { tasksFor } from "./tasks";

interface Options extends ClusterOptions {
  output: Format;
  all?: boolean;
  selector?: string;
  apply?: boolean;
  evict?: boolean;
  allowOperator?: boolean;
  namespace?: string;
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
  const journals = new Journals(api, options.journalNamespace);
  const left = await leftHolds({ api, journals });
  const scope = { api, journals, namespace: options.namespace ?? api.namespace };
  const names = new Set(selector === undefined ? [] : await volumesSelectedBy(selector, scope));
  for (const name of given)
    (await volumesMeantBy(name, scope)).forEach((found) => names.add(found));
  if (all)
    (await everyCandidate(scope, left, options.namespace)).forEach((found) => names.add(found));

  const progress = new Progress(names.size, "volumes", options.verbose);
  const notice = [...NOTICE];
  const attachedNode = attachedNodeIn(api);
  const run = {
    api,
    journals,
    observer: new Observer(api, journals, attachedNode),
    holds: holdClient(api, connect(options, 1), attachedNode),
    allowOperator: options.allowOperator,
    isSweep: !!all,
    timeoutSeconds: options.timeout,
    flags: connectionFlags(options),
    onWrite(line: string): void {
      for (const once of notice.splice(0)) progress.note(once);
      progress.step(line);
    },
  };
  const tasks = await tasksFor([...names], run, { apply, evict, left });
  const onOutcome = (): void => progress.finish();
  return report(await runBatch(tasks, { ...options, progress, onOutcome }), options.output);
}
