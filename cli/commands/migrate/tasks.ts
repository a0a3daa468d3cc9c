import type { Workloads } from "../../model/workload";
import type { Ending, Task } from "../../operation/batch";
import { evictionRefusal } from "../../operation/hold/refusals";
import { dryRunRefusal } from "./dry-run";
import { subjectOf } from "./journal";
import { Migrator, type Run } from "./migrator";
import { whatToChange, whatWillBeDown } from "./notes";
import { outcomeOf, plannedRowsOf } from "./outcome";
import { ownerWarnings } from "./owners";
import type { Unit } from "./plan";
import { rowsOf, type Row } from "./report";
import type { Goal } from "./step";

export interface TaskOptions {
  goal: Goal;
  apply?: boolean;
  to?: string;
  allowOperator?: boolean;
  allowUnused?: boolean;
  /** Whether the caller has the rights for dry runs. */
  mayDryRun: boolean;
}

/** A workload's units share a lane, so that one replica at a time is down. */
export function taskFor(
  unit: Unit,
  workloads: Workloads,
  run: Run,
  options: TaskOptions,
): Task<Row[]> {
  const { migration } = unit;
  const { goal, apply } = options;
  const subject = subjectOf(migration);

  async function work(interruption: AbortSignal): Promise<Ending<Row[]>> {
    const refusal = await refusalOf(unit, workloads, run, options);
    if (refusal) return { outcome: rowsOf(migration, "refused", refusal) };
    const warnings = goal === "cleanup" ? [] : await warningsOfOwners();
    const migrator = new Migrator(run, migration, options, interruption);
    const end = await (apply ? migrator.apply() : migrator.plan());
    const rows = "kind" in end ? outcomeOf(goal, end, migrator) : plannedRowsOf(goal, end);
    const outcome = rows.map((row) => ({ ...row, notes: notesFor(row, warnings) }));
    if (goal === "cleanup" || !rows.some(({ result }) => result === "failed")) return { outcome };
    // Whatever left a claim without its volume would probably do the same to every further one.
    const isStranded = ["switching", "reverting"].includes(migrator.migration.phase);
    return {
      outcome,
      stopsLane: `${subject} failed`,
      stopsAll: isStranded ? `${subject} was left without its disk` : undefined,
    };
  }

  /** A lost connection is left for the migration itself to report. */
  const warningsOfOwners = (): Promise<string[][]> =>
    Promise.all(
      migration.moves.map((move) => ownerWarnings(run.holds.api, migration, move).catch(() => [])),
    );

  function notesFor({ name, result }: Row, warnings: string[][]): string[] | undefined {
    const move = migration.moves.find(({ claim }) => claim.metadata.name === name);
    if (!move || goal === "cleanup" || !["planned", "migrated"].includes(result)) return undefined;
    const down = result === "planned" ? whatWillBeDown(migration, workloads) : [];
    const ofOwners = warnings[migration.moves.indexOf(move)] ?? [];
    if (goal === "rollback")
      return [
        ...down,
        ...ofOwners,
        "Afterwards, undo what you changed in git or Helm for the new class.",
      ];
    const losses = (unit.losses?.get(name) ?? []).map(
      (loss) => `Warning for ${migration.namespace}/${name}: ${loss}`,
    );
    return [
      ...down,
      ...losses,
      ...ofOwners,
      ...whatToChange(move, migration, workloads, run.connection),
    ];
  }

  return {
    lane:
      goal === "cleanup" || !migration.workload
        ? subject
        : `${migration.namespace}/${migration.workload}`,
    run: work,
    notStarted: (reason) => rowsOf(migration, "failed", reason),
  };
}

async function refusalOf(
  { migration, isNew }: Unit,
  workloads: Workloads,
  run: Run,
  options: TaskOptions,
): Promise<string | undefined> {
  const { phase, moves, wasUsed } = migration;
  if (isNew) return options.mayDryRun ? dryRunRefusal(migration, run) : undefined;
  if (options.goal === "migrate") return earlierRefusal(migration, options.to);
  if (options.goal === "cleanup" || !wasUsed || (phase !== "migrated" && phase !== "starting"))
    return undefined;
  return evictionRefusal(
    moves.map(({ claim }) => claim),
    workloads,
    options.allowOperator,
  );
}

function earlierRefusal({ phase, moves }: Unit["migration"], to?: string): string | undefined {
  if (phase === "rolled-back" || phase === "cleaning")
    return "an earlier migration has left a disk and a snapshot. Run --cleanup first";
  if (!to || moves.some((move) => move.to === to)) return undefined;
  return `its migration to ${moves[0]?.to} comes first. Finish that and run --cleanup, or use --rollback`;
}
