import { EXIT, printProse, printTable, say, type ExitCode } from "../../output/print";
import { printResult, type Format } from "../../output/result";
import type { Migration } from "./journal";

export interface Row {
  namespace: string;
  name: string;
  result:
    | "planned"
    | "migrated"
    | "rolled-back"
    | "cleaned"
    | "unchanged"
    | "unfinished"
    | "refused"
    | "failed";
  reason: string;
  /** The storage classes. */
  from?: string;
  to?: string;
  /** What will be down, what the copy will lack, and what to change afterwards. */
  notes?: string[];
}

export const rowsOf = (
  { namespace, moves }: Migration,
  result: Row["result"],
  reason: string,
): Row[] =>
  moves.map(({ claim, from, to }) => ({
    namespace,
    name: claim.metadata.name,
    result,
    reason,
    from,
    to,
  }));

export const lineOf = ({ namespace, name, result, reason }: Row): string =>
  `${namespace}/${name} ${result}: ${reason}`;

/** With `wereShown`, each row has had its line already, as its claim was done. */
export function report(claims: Row[], output: Format, wereShown = false): ExitCode {
  printResult(output, { claims }, () => {
    if (!wereShown) {
      printTable(
        ["NAMESPACE", "PVC", "FROM", "TO", "RESULT", "REASON"],
        claims.map(({ namespace, name, from = "", to = "", result, reason }) => [
          namespace,
          name,
          from,
          to,
          result,
          reason,
        ]),
      );
    }
    const notes = [...new Set(claims.flatMap((row) => row.notes ?? []))];
    if (wereShown) notes.forEach(say);
    else if (notes.length > 0) printProse(["", ...notes]);
  });
  const has = (...results: Row["result"][]): boolean =>
    claims.some(({ result }) => results.includes(result));
  if (has("planned")) say("Nothing was changed. Add --apply to do it.");
  if (has("refused", "failed")) return EXIT.failed;
  return has("planned", "unfinished") ? EXIT.found : EXIT.clean;
}
