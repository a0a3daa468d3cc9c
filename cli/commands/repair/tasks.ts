import { messageOf } from "../../../core";
import type { Hold } from "../../model/hold";
import type { Ending, Task } from "../../operation/batch";
import { Repair, type Outcome } from "../../operation/merge/repair";
import { EvictingRepair, holdFor, type EvictingRun } from "./evicting";

interface Choices {
  apply?: boolean;
  evict?: boolean;
  /** Those that interrupted repairs have left. */
  left: Hold[];
}

/** Repairs that stop pods of one workload share a lane, and an interrupted one goes first. */
export async function tasksFor(
  names: string[],
  run: EvictingRun,
  { apply, evict, left }: Choices,
): Promise<Task<Outcome>[]> {
  const leftFor = (name: string): Hold | undefined =>
    left.find(({ volumes }) => volumes.includes(name));
  const tasks = [];
  for (const name of names.toSorted(
    (one, other) => Number(!leftFor(one)) - Number(!leftFor(other)),
  )) {
    const hold = leftFor(name) ?? (evict ? await holdFor(name, run).catch(messageOf) : undefined);
    tasks.push({
      lane: typeof hold === "object" ? `${hold.namespace}/${hold.workload ?? name}` : name,
      run: () => work(new Repair(run, name), hold),
      notStarted: (reason: string): Outcome => ({ name, result: "failed", reason }),
    });
  }
  return tasks;

  async function work(repair: Repair, hold?: Hold | string): Promise<Ending<Outcome>> {
    if (typeof hold === "string") return { outcome: await repair.refused(hold) };
    if (!apply) return { outcome: await repair.plan(hold) };
    const outcome = await (hold ? new EvictingRepair(run, repair, hold) : repair).apply();
    if (outcome.result !== "failed") return { outcome };
    const culprit = `the repair of ${outcome.name}`;
    // Whatever left a claim Lost would probably do the same to every further one.
    const stopsAll = repair.leftClaimLost ? `${culprit} left its claim Lost` : undefined;
    return { outcome, stopsLane: `${culprit} failed`, stopsAll };
  }
}
