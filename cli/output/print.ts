import { randomUUID } from "node:crypto";
import { styleText } from "node:util";

/** Exit codes: found nothing, or done; found something; could not do the job. */
export const EXIT = { clean: 0, found: 1, failed: 2 } as const;
export type ExitCode = (typeof EXIT)[keyof typeof EXIT];

/** Control characters, and the marks that reverse or break a line. */
const UNPRINTABLE = /[\p{Cc}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu;
const escape = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;

export const printable = (text: string): string => text.replace(UNPRINTABLE, escape);

/** Like `printable`, for text whose line ends and tabs are its own. */
export const printableLines = (text: string): string =>
  text.replace(UNPRINTABLE, (char, at: number) =>
    char === "\n" || char === "\t" || text.startsWith("\r\n", at) ? char : escape(char),
  );

/** Random, so that no name or message from outside can pass for a command of ours. */
const AROUND_COMMAND = randomUUID();

/** A command as part of a sentence. Printed as text, it gets a line of its own, which is never broken. */
export const setApart = (commandLine: string): string =>
  AROUND_COMMAND + commandLine + AROUND_COMMAND;

/** For JSON, and for whatever is stored. */
export const asPlainText = (prose: string): string => prose.replaceAll(AROUND_COMMAND, "");

/** The terminal's, or COLUMNS. A pipe has none, so that grep finds a whole sentence. */
const width = (): number => Number(process.env.COLUMNS) || process.stdout.columns || Infinity;

/** A word is never broken, so that a name can be copied. */
function wrapped(text: string, indent: string): string[] {
  const most = width();
  const lines: string[] = [];
  for (const word of text.split(" ")) {
    const last = lines.at(-1);
    if (last === undefined || last.length + 1 + word.length > most) lines.push(indent + word);
    else lines[lines.length - 1] = `${last} ${word}`;
  }
  return lines;
}

/** Prose as lines that fit the terminal, with each of its commands below the words that lead to it. */
export function linesOfProse(prose: string, indent = ""): string[] {
  const parts = printable(prose).split(AROUND_COMMAND);
  if (parts.length === 1) return wrapped(parts.join(), indent);
  return parts.flatMap((part, index) => {
    if (index % 2 === 1) return `${indent}  ${part}`;
    const words = part.replace(/^[.,]/, "").trim();
    return words ? wrapped(words, indent) : [];
  });
}

const asText = (lines: string[]): string => lines.map((line) => `${printable(line)}\n`).join("");

/** Progress, notes and errors. */
export const say = (prose: string): void => sayLines(linesOfProse(prose));

export const sayLines = (lines: string[]): void => void process.stderr.write(asText(lines));

export const printLines = (lines: string[]): void => void process.stdout.write(asText(lines));

export const printProse = (paragraphs: string[]): void =>
  printLines(paragraphs.flatMap((prose) => linesOfProse(prose)));

export function printJson(value: object): void {
  process.stdout.write(`${printableLines(asPlainText(JSON.stringify(value, null, 2)))}\n`);
}

/**
 * Columns as kubectl prints them. The heading is bold on a terminal, unless NO_COLOR is set. A command
 * in the last cell, and all that follows it, goes below the row.
 */
export function printTable(heading: string[], rows: string[][]): void {
  if (rows.length === 0) return;
  const cells = [heading, ...rows].map((row) =>
    row.map((cell) => printable(cell.split(AROUND_COMMAND, 1).join()) || "<none>"),
  );
  const widths = heading.map((_, column) =>
    cells.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0),
  );
  const [first = "", ...rest] = cells.map((row) =>
    // One absurd name must not widen every row.
    row
      .map((cell, column) => cell.padEnd(Math.min(widths[column] ?? 0, 80)))
      .join("   ")
      .trimEnd(),
  );
  const lines = rest.flatMap((line, index) => [line, ...linesBelow(rows[index]?.at(-1))]);
  process.stdout.write(`${[styleText("bold", first), ...lines].join("\n")}\n`);
}

function linesBelow(cell = ""): string[] {
  const at = cell.indexOf(AROUND_COMMAND);
  return at < 0 ? [] : linesOfProse(cell.slice(at), "  ");
}
