import type { Progress } from "../output/progress";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"];

export interface Ending<Outcome> {
  outcome: Outcome;
  /** Why no later task of its lane may start. */
  stopsLane?: string;
  /** Why no task at all may start. */
  stopsAll?: string;
}

export interface Task<Outcome> {
  /** The tasks of one lane run one after the other, in the order given. */
  lane: string;
  run(interruption: AbortSignal): Promise<Ending<Outcome>>;
  notStarted(reason: string): Outcome;
}

interface BatchOptions<Outcome> {
  parallel: number;
  progress: Progress;
  /** Whether the tasks write. Ctrl-C then lets those under way finish. */
  apply?: boolean;
  onOutcome(outcome: Outcome): void;
}

/** Runs `parallel` lanes at a time. The outcomes are in the order of `tasks`. */
export async function runBatch<Outcome>(
  tasks: Task<Outcome>[],
  { parallel, progress, apply, onOutcome }: BatchOptions<Outcome>,
): Promise<Outcome[]> {
  const interruption = new AbortController();
  let whyStopped: string | undefined;

  const stopListening = (): void => SIGNALS.forEach((name) => process.off(name, interrupt));
  // Ending at once would leave a claim without its volume, or a pod down, for each task under way.
  function interrupt(): void {
    whyStopped = "the run was interrupted";
    interruption.abort();
    stopListening();
    progress.note("Finishing what is under way. Press Ctrl-C again to stop at once.");
  }
  if (apply) SIGNALS.forEach((name) => process.on(name, interrupt));

  const outcomes: Outcome[] = [];
  async function runLane(lane: [number, Task<Outcome>][]): Promise<void> {
    let whyLaneStopped: string | undefined;
    for (const [index, task] of lane) {
      const why = whyStopped ?? whyLaneStopped;
      const { outcome, stopsLane, stopsAll }: Ending<Outcome> = why
        ? { outcome: task.notStarted(`not started, as ${why}`) }
        : await task.run(interruption.signal);
      whyStopped ??= stopsAll;
      whyLaneStopped ??= stopsLane;
      onOutcome((outcomes[index] = outcome));
    }
  }

  const lanes = Map.groupBy(tasks.entries(), ([, { lane }]) => lane).values();
  const work = async (): Promise<void> => {
    for (const lane of lanes) await runLane(lane);
  };
  await Promise.all(Array.from({ length: parallel }, work));
  stopListening();
  progress.clear();
  return outcomes;
}
