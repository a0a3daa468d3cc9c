import type { Path } from "../read/files/volumes";
import type { Range } from "./edits";

/** Where each list under the key `name` stands in valid JSON, by its path as JSON. */
export function listsInJson(text: string, name: string): Map<string, Range> {
  const lists = new Map<string, Range>();
  const path: Path = [];
  const starts: number[] = [];
  let lastString: Range = [0, 0];
  // Numbers and the like hold none of these characters, so they need no reading.
  const marks = /["[\]{}:,]/g;
  while (marks.test(text)) {
    const at = marks.lastIndex - 1;
    const mark = text.charAt(at);
    const top = path.at(-1);
    if (mark === '"') {
      marks.lastIndex = endOfString(text, at);
      lastString = [at, marks.lastIndex];
    } else if (mark === ":") {
      path[path.length - 1] = keyAt(text, lastString);
    } else if (mark === ",") {
      if (typeof top === "number") path[path.length - 1] = top + 1;
    } else if ("[{".includes(mark)) {
      path.push(0);
      starts.push(at);
    } else {
      const [start = 0] = starts.splice(-1);
      path.pop();
      if (path.at(-1) === name) lists.set(JSON.stringify(path), [start, at + 1]);
    }
  }
  return lists;
}

function endOfString(text: string, start: number): number {
  let at = start + 1;
  while (text[at] !== '"') at += text[at] === "\\" ? 2 : 1;
  return at + 1;
}

function keyAt(text: string, [start, end]: Range): string {
  const key = text.slice(start + 1, end - 1);
  return key.includes("\\") ? JSON.parse(`"${key}"`) : key;
}
