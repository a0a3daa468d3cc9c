// One remedy for many pods.
import { getOrCreate } from "../model/get-or-create";
import type { Command, Step } from "./command";

/** Equal for remedies that say the same, and have their commands in the same places. */
export const shapeOf = (remedy: Step[]): string =>
  JSON.stringify(remedy.map((step) => (typeof step === "string" ? step : 0)));

/** Of remedies with one shape. Each step is done for all before the next begins, so their order holds. */
export function mergeRemedies(remedies: Step[][]): Step[] {
  return (remedies[0] ?? []).flatMap((step, index): Step[] =>
    typeof step === "string"
      ? [step]
      : mergeCommands(remedies.flatMap((each) => commandsAt(each, index))),
  );
}

function commandsAt(remedy: Step[], index: number): Command[][] {
  const step = remedy[index];
  return Array.isArray(step) ? [step] : [];
}

/** Those that differ only in their lists of names become one. */
function mergeCommands(pipelines: Command[][]): Command[][] {
  const alike = new Map<string, Command[][]>();
  for (const pipeline of new Map(pipelines.map((each) => [JSON.stringify(each), each])).values()) {
    const key = JSON.stringify(
      pipeline.map((words) => words.map((word) => (Array.isArray(word) ? 0 : word))),
    );
    getOrCreate(alike, key, () => []).push(pipeline);
  }
  return [...alike.values()]
    .flatMap(inPortions)
    .map((all) =>
      (all[0] ?? []).map((words, stage) =>
        words.map((word, at) =>
          Array.isArray(word) ? [...new Set(all.flatMap((each) => each[stage]?.[at] ?? []))] : word,
        ),
      ),
    );
}

/** A longer command could not be read, and a shell may not take it. */
const MOST_IN_ONE_COMMAND = 25;

const inPortions = <Item>(all: Item[]): Item[][] => [
  ...Map.groupBy(all, (_, index) => Math.floor(index / MOST_IN_ONE_COMMAND)).values(),
];
