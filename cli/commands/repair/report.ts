import { areTerms, type Expression } from "../../../core";
import type { Outcome } from "../../operation/merge/repair";
import { EXIT, printLines, printTable, say, sayLines, type ExitCode } from "../../output/print";
import { printResult, type Format } from "../../output/result";

export const NOTICE = [
  "A repair saves the volume in a journal, sets it to Retain, deletes the object, creates it again",
  "with merged terms, waits for the claim, and restores the reclaim policy. Disk and claim stay.",
  'Kubernetes will emit a ClaimLost event ("Data on the volume is lost!"). It is harmless here.',
];

export function report(volumes: Outcome[], output: Format): ExitCode {
  printResult(output, { volumes }, () => {
    printTable(
      ["NAME", "CLAIM", "RESULT", "REASON"],
      volumes.map(({ name, claim = "", result, reason }) => [name, claim, result, reason]),
    );
    printLines(termChanges(volumes));
  });
  const has = (wanted: Outcome["result"]): boolean =>
    volumes.some(({ result }) => result === wanted);
  if (volumes.some(({ terms }) => terms)) sayLines(NOTICE);
  if (has("planned")) say("Nothing was changed. Add --apply to repair.");
  if (has("refused") || has("failed")) return EXIT.failed;
  return has("planned") ? EXIT.found : EXIT.clean;
}

/** A cluster's volumes nearly all have the same terms, so each change is shown once. */
function termChanges(volumes: Outcome[]): string[] {
  const changes = new Map<string, string[]>();
  for (const { name, terms } of volumes) {
    if (!terms) continue;
    const lines = ["  now:", ...linesOf(terms.before), "  after:", ...linesOf(terms.after)];
    const key = JSON.stringify(lines);
    changes.set(key, [...(changes.get(key) ?? []), name]);
  }
  return [...changes].flatMap(([lines, [first, ...others]]) => [
    "",
    `The terms of ${first}${others.length > 0 ? ` and ${others.length} more` : ""}`,
    ...JSON.parse(lines),
  ]);
}

function linesOf(terms: unknown): string[] {
  const phrase = ({ key, operator, values }: Expression): string =>
    `${key} ${operator} [${(values ?? []).map((value) => value || '""').join(", ")}]`;
  return (areTerms(terms) ? terms : []).map(
    ({ matchExpressions }) => `    - ${(matchExpressions ?? []).map(phrase).join(" and ")}`,
  );
}
