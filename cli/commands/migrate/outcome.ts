// Puts into words what a migration has come to, or would.
import { inProse, pvZoneFix, type Connection } from "../../advice/command";
import { areBound } from "../../model/binding";
import { diskIdOf } from "../../model/volume";
import { isInPlace } from "../../operation/hold/steps";
import { mayHaveUsedCopies, whyRollbackIsNeeded } from "./back";
import { unusedVolume, volumeInUse, whyCopyMustStay } from "./cleanup";
import {
  isFinished,
  needsRollbackFlag,
  resumeCommandOf,
  type Migration,
  type Phase,
} from "./journal";
import type { Migrator } from "./migrator";
import { rowsOf, type Row } from "./report";
import type { End, Goal, StepInput } from "./step";

const STAGES: Record<Phase, string> = {
  copying: "its disk is being copied",
  switching: "its PVC is being replaced",
  starting: "it has the new disk, and its pod is to start",
  migrated: "it has the new disk. The old disk and a snapshot stay until --cleanup",
  stopping: "its pod is being stopped for a rollback",
  reverting: "it is getting its old disk back",
  restarting: "it has its old disk, and its pod is to start",
  "rolled-back":
    "it has its old disk, without what was written to the copy. The copy stays until --cleanup",
  cleaning: "what was left over is being deleted",
};

export function statusOf(migration: Migration, connection: Connection): Row[] {
  const { phase } = migration;
  return phase === "migrated" || phase === "rolled-back"
    ? rowsOf(migration, phase, STAGES[phase])
    : rowsOf(migration, "unfinished", `${STAGES[phase]}. ${howToFinish(migration, connection)}`);
}

function howToFinish(migration: Migration, connection: Connection): string {
  const isBack = needsRollbackFlag(migration);
  const way = migration.phase === "cleaning" ? ["--cleanup"] : isBack ? ["--rollback"] : [];
  const cost = isBack ? ", and you accept to leave behind what was written to the copy" : "";
  return `If no run is at work on it${cost}: ${inProse(resumeCommandOf(migration, ...way), connection)}`;
}

/** What --apply would do. */
export function plannedRowsOf(goal: Goal, state: StepInput): Row[] {
  const { migration, journal, moves } = state;
  const rows = (reason: string): Row[] => rowsOf(migration, "planned", reason);
  if (goal === "migrate")
    return rows(
      journal
        ? (whyRollbackIsNeeded(state) ?? `finish what was begun: ${STAGES[migration.phase]}`)
        : "copy its disk through a snapshot",
    );
  if (goal === "rollback")
    return rows(
      mayHaveUsedCopies(state)
        ? "put the old disk back. This discards all that was written since the migration"
        : "put the old disk back. No pod has used the copy",
    );
  return rows("").map((row, index) => {
    const spare = moves[index] && unusedVolume(moves[index], migration);
    return {
      ...row,
      reason: `delete the snapshot${spare ? ` and the disk ${diskIdOf(spare)}` : ""}`,
    };
  });
}

export function outcomeOf(goal: Goal, end: End, migrator: Migrator): Row[] {
  const { migration, state } = migrator;
  if (end.how === "refused") return rowsOf(migration, "refused", end.reason ?? "");
  if (end.how === "stuck")
    return rowsOf(migration, "failed", `${end.reason}${howToGoOn(goal, state)}`);
  if (goal === "cleanup")
    return rowsOf(migration, "cleaned", "the disk that was left over and the snapshot are deleted");
  return rowsAtRest(goal, migrator);
}

function rowsAtRest(goal: Goal, { migration, state, hasWritten }: Migrator): Row[] {
  const problem = state?.journal && problemAtRest(state, hasWritten);
  if (problem) return rowsOf(migration, "failed", problem);
  const [result, reason] =
    goal === "migrate" ? afterMigrating(migration) : afterRollingBack(migration);
  return rowsOf(
    migration,
    hasWritten || result === "failed" || !isFinished(migration) ? result : "unchanged",
    reason,
  );
}

/** The journal says where the data should be. The claims and their pods say where it is. */
function problemAtRest(state: StepInput, hasWritten: boolean): string | undefined {
  const { migration, connection } = state;
  const ask = (verb: string): string =>
    inProse(pvZoneFix(verb, "-n", migration.namespace), connection);
  for (const each of state.moves) {
    const volume = volumeInUse(each, migration);
    // A claim that was deleted long after its migration is no failure of this run.
    if (!volume || areBound(volume, each.claim) || !(each.claim || hasWritten)) continue;
    return `something else deleted the PVC ${each.move.claim.metadata.name}. Its data is on the volume ${volume.metadata.name}. To give it back, see: ${ask("audit")}`;
  }
  const doubt = migration.failure && whyCopyMustStay(state);
  return doubt && `${migration.failure}. Now ${doubt}. To see why: ${ask("explain")}`;
}

function afterMigrating({ phase, wentBack, failure }: Migration): [Row["result"], string] {
  if (phase === "migrated") return ["migrated", STAGES.migrated];
  if (!wentBack) return ["failed", "another run has removed its journal. Run migrate again"];
  return ["failed", `${failure ?? "it was being rolled back"}. The migration was undone`];
}

function afterRollingBack({ phase, wentBack, failure }: Migration): [Row["result"], string] {
  if (!wentBack)
    return [
      "failed",
      failure ? `${failure}. It still has the new disk` : "another run has removed its journal",
    ];
  const reason = phase === "rolled-back" ? STAGES[phase] : "it has its old disk";
  return ["rolled-back", failure ? `${reason}. Earlier: ${failure}` : reason];
}

function howToGoOn(goal: Goal, state?: StepInput): string {
  if (!state?.journal) return "";
  const { hold, connection, migration } = state;
  const resume = (...more: string[]): string =>
    inProse(resumeCommandOf(migration, ...more), connection);
  if (goal === "cleanup") return `. To finish: ${resume("--cleanup")}`;
  const where = isInPlace(hold)
    ? "Its pod is held down, and the old disk is on Retain"
    : `For now ${STAGES[migration.phase]}`;
  if (goal === "rollback" || migration.wentBack || needsRollbackFlag(migration))
    return `. ${where}. To finish: ${resume("--rollback")}`;
  return `. ${where}. Add --rollback to go back, or finish with: ${resume()}`;
}
