import { visit } from "jsonc-parser";
import type { Range } from "./edits";

/**
 * Where each list under the key `name` stands in valid JSON, by its path as JSON. Of a repeated
 * key the last counts, as in `JSON.parse`.
 */
export function listsInJson(text: string, name: string): Map<string, Range> {
  const lists = new Map<string, Range>();
  const open: Range[] = [];
  visit(text, {
    onArrayBegin(...[start, , , , pathOf]) {
      const range: Range = [start, start];
      const path = pathOf();
      if (path.at(-1) === name) lists.set(JSON.stringify(path), range);
      open.push(range);
    },
    onArrayEnd(offset) {
      const range = open.pop();
      if (range) range[1] = offset + 1;
    },
  });
  return lists;
}
