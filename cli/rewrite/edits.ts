export type Range = [start: number, end: number];

export interface Edit {
  range: Range;
  text: string;
}

/** An edit that starts inside an earlier one is left out. */
export function applyEdits(source: string, edits: Edit[]): string {
  const parts: string[] = [];
  let at = 0;
  for (const { range, text } of edits.toSorted((a, b) => a.range[0] - b.range[0])) {
    if (range[0] < at) continue;
    parts.push(source.slice(at, range[0]), text);
    at = range[1];
  }
  return [...parts, source.slice(at)].join("");
}
