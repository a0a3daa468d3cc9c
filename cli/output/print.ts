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

/** Progress and errors. */
export function say(line: string): void {
  process.stderr.write(`${printable(line)}\n`);
}

export function printJson(value: object): void {
  process.stdout.write(`${printableLines(JSON.stringify(value, null, 2))}\n`);
}

export function printLines(lines: string[]): void {
  process.stdout.write(lines.map((line) => `${printable(line)}\n`).join(""));
}

/** The terminal's, or COLUMNS. A pipe has none, so that grep finds a whole sentence. */
const width = (): number => Number(process.env.COLUMNS) || process.stdout.columns || Infinity;

/** Prose as lines that fit the terminal. A word is never broken, so that a name can be copied. */
export function wrapped(text: string, indent: string): string[] {
  const most = width();
  const lines: string[] = [];
  for (const word of printable(text).split(" ")) {
    const last = lines.at(-1);
    if (last === undefined || last.length + 1 + word.length > most) lines.push(indent + word);
    else lines[lines.length - 1] = `${last} ${word}`;
  }
  return lines;
}

/** Columns as kubectl prints them. The heading is bold on a terminal, unless NO_COLOR is set. */
export function printTable(heading: string[], rows: string[][]): void {
  if (rows.length === 0) return;
  const cells = [heading, ...rows].map((row) => row.map((cell) => printable(cell) || "<none>"));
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
  process.stdout.write(`${[styleText("bold", first), ...rest].join("\n")}\n`);
}
