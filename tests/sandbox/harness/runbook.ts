// Follows the steps of a page: runs its commands, and compares what it says they print.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../support/processes";

const squeezed = (text) => text.replace(/[ \t]+/g, " ").trim();

/** `names` maps the page's example names to those in the cluster. */
export function openRunbook(page, terminal, names) {
  const steps = readFileSync(join(ROOT, page), "utf8")
    .split(/^(?=##)/m)
    .map((text) => ({
      heading: text.split("\n")[0],
      blocks: [...text.matchAll(/^```(sh|console)\n([^]*?)^```/gm)],
    }));
  const left = new Set(steps.filter(({ blocks }) => blocks.length > 0));
  const withRealNames = (text) =>
    Object.entries(names).reduce(
      (result, [example, real]) => result.replaceAll(example, real),
      text,
    );

  async function runBlock([, language, block], codes) {
    if (language === "sh") return terminal(withRealNames(block), codes);
    const [command, ...shown] = withRealNames(block).trimEnd().split("\n");
    const output = await terminal(command.replace("$ ", ""), codes);
    for (const part of shown.flatMap((line) => line.split("..."))) {
      assert.ok(squeezed(output).includes(squeezed(part)), `${command}\nlacks: ${part}\n${output}`);
    }
    return output;
  }

  return {
    /** Gives what the step's last block printed. */
    async follow(title, codes = [0]) {
      const [step, ...more] = steps.filter(({ heading }) => heading.endsWith(` ${title}`));
      assert.ok(step?.blocks.length > 0 && more.length === 0, title);
      let output;
      for (const block of step.blocks) output = await runBlock(block, codes);
      left.delete(step);
      return output;
    },
    notFollowed: () => [...left].map(({ heading }) => heading),
  };
}
