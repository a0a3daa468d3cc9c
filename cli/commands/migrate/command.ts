import { messageOf } from "../../../core";
import { runBatch } from "../../operation/batch";
import { holdClient } from "../../operation/hold/pod-hold";
import { requireHolds } from "../../operation/hold/policy";
import { RepairJournals } from "../../operation/merge/journal";
import { RepairObserver } from "../../operation/merge/state";
import { checkRights } from "../../operation/rights";
import { printProse, say, type ExitCode } from "../../output/print";
import { Progress } from "../../output/progress";
import { isText, type Format } from "../../output/result";
import { connect, type Api, type ClusterOptions } from "../../read/api";
import { inWords, namespaceOf, type ScopeOptions } from "../../read/scope";
import { readWorkloads } from "../../read/workloads";
import { readInventory } from "./inventory";
import { Journals } from "./journal";
import type { Run } from "./migrator";
import { statusOf } from "./outcome";
import { inWorkingOrder, planNew, type NamespaceState, type Unit } from "./plan";
import { lineOf, report, type Row } from "./report";
import { migrateRights } from "./rights";
import { chooseSnapshotClass, OWN_CLASS, removeOwnClassIfUnused } from "./snapshots";
import { Observer } from "./state";
import type { Goal } from "./step";
import { select, type Selection } from "./targets";
import { taskFor } from "./tasks";

interface Options extends ClusterOptions, ScopeOptions {
  disks?: string[];
  output: Format;
  all?: boolean;
  to?: string;
  apply?: boolean;
  rollback?: boolean;
  cleanup?: boolean;
  status?: boolean;
  allowOperator?: boolean;
  allowUnused?: boolean;
  journalNamespace: string;
  parallel: number;
  timeout: number;
  verbose?: boolean;
}

type Planner = (names: string[], namespaceState: NamespaceState) => { units: Unit[]; rows: Row[] };

export async function migrate(given: string[], options: Options): Promise<ExitCode> {
  checkTargets(given, options);
  const api = connect(options);
  const journals = new Journals(api, options.journalNamespace);
  if (options.status)
    return status(await select(api, journals, given, options), scopeOf(api, options), options);

  const mayDryRun = await checkRights(api, migrateRights(options.journalNamespace), options.apply);
  await requireHolds(api);
  const selections = await select(api, journals, given, options);
  const goal: Goal = options.rollback ? "rollback" : options.cleanup ? "cleanup" : "migrate";
  const planner = goal === "migrate" ? await plannerFor(api, options) : withoutMigration(given);
  const plans = await planAll(api, selections, planner);

  const settled = plans.flatMap(({ rows }) => rows);
  const total = plans
    .flatMap(({ units }) => units)
    .flatMap(({ migration }) => migration.moves).length;
  const progress = new Progress(total, "PVCs", options.verbose);
  const run = runFor(api, journals, progress, options);
  const tasks = plans.flatMap(({ units, workloads }) =>
    units.map((unit) => taskFor(unit, workloads, run, { ...options, goal, mayDryRun })),
  );
  // A migration takes minutes, so each claim gets its line as soon as it is done.
  const show = (rows: Row[]): void => {
    if (!options.apply) return;
    progress.around(() =>
      isText(options.output) ? printProse(rows.map(lineOf)) : rows.map(lineOf).forEach(say),
    );
  };
  show(settled);
  const onOutcome = (rows: Row[]): void => {
    show(rows);
    progress.finish(rows.length);
  };
  const rows = [...settled, ...(await runBatch(tasks, { ...options, progress, onOutcome })).flat()];
  if (options.apply)
    await removeOwnClassIfUnused(api, journals).catch((error: unknown) =>
      say(`The snapshot class ${OWN_CLASS} stays: ${messageOf(error)}`),
    );
  if (rows.length === 0)
    say(
      goal === "migrate"
        ? `No PVC ${scopeOf(api, options)} is left to move.`
        : `There is no migration ${scopeOf(api, options)}.`,
    );
  return report(rows, options.output, options.apply);
}

const scopeOf = (api: Api, options: Options): string =>
  inWords(namespaceOf(options, api.namespace));

function checkTargets(given: string[], { all, selector, allNamespaces, status }: Options): void {
  const isSweep = all || selector !== undefined;
  if (given.length > 0 && (isSweep || allNamespaces))
    throw new Error("a target cannot be combined with --all, -l or -A");
  if (given.length === 0 && !isSweep && !status)
    throw new Error("give a target such as sts/NAME or pvc/NAME, or --all, or -l");
}

function status(selections: Selection[], scope: string, options: Options): ExitCode {
  const rows = selections.flatMap(({ migrations, unreadable }) => [
    ...migrations.flatMap((each) => statusOf(each, options)),
    ...unreadable,
  ]);
  if (rows.length === 0) say(`There is no migration ${scope}.`);
  return report(rows, options.output);
}

async function plannerFor(api: Api, options: Options): Promise<Planner> {
  const [snapshotClass, cluster] = await Promise.all([
    chooseSnapshotClass(api),
    readInventory(api, new RepairJournals(api, options.journalNamespace), options),
  ]);
  const to = cluster.disks.classes.get(options.to ?? "");
  if (options.to !== undefined && !to) {
    const names = [...cluster.disks.classes.keys()];
    throw new Error(
      `there is no storage class ${options.to}. The cluster has: ${names.join(", ") || "none"}`,
    );
  }
  const choices = {
    to,
    isSweep: !!options.all,
    allowOperator: options.allowOperator,
    snapshotClass,
  };
  return (names, namespaceState) => planNew(names, namespaceState, cluster, choices);
}

/** For --rollback and --cleanup. Only a claim that was named gets a row for having no migration. */
const withoutMigration =
  (given: string[]): Planner =>
  (names, { namespace }) => ({
    units: [],
    rows:
      given.length > 0
        ? names.map((name) => ({
            namespace,
            name,
            result: "unchanged",
            reason: "it has no migration",
          }))
        : [],
  });

async function planAll(
  api: Api,
  selections: Selection[],
  planner: Planner,
): Promise<(ReturnType<Planner> & Pick<NamespaceState, "workloads">)[]> {
  const plans = [];
  for (const { namespaceClaims, migrations, others, unreadable } of selections) {
    const workloads = await readWorkloads(api, namespaceClaims.namespace);
    const { units, rows } = planner(others, { ...namespaceClaims, workloads });
    const begun = migrations.map((migration) => ({ migration }));
    plans.push({
      units: inWorkingOrder([...begun, ...units], workloads),
      rows: [...unreadable, ...rows],
      workloads,
    });
  }
  return plans;
}

function runFor(api: Api, journals: Journals, progress: Progress, options: Options): Run {
  const holds = holdClient(api, options);
  const repairs = new RepairJournals(api, options.journalNamespace);
  const shared = { timeoutSeconds: options.timeout, connection: options };
  return {
    ...shared,
    holds,
    journals,
    observer: new Observer(api, journals, repairs, !!(options.cleanup || options.rollback)),
    repairs: {
      ...shared,
      api,
      journals: repairs,
      observer: new RepairObserver(api, repairs, holds.attachedNode),
      isSweep: false,
    },
    onWrite: (line) => progress.step(line),
    onWait: (line) => progress.status(line),
  };
}
