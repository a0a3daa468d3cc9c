import { termsOf, type Term } from "../../core";
import { readDocuments, withoutMarks } from "../read/files/documents";
import { jsonDocuments, type JsonDocument } from "../read/files/json-stream";
import { volumesIn, type Path } from "../read/files/volumes";
import { applyEdits, type Edit, type Range } from "./edits";
import { listsInJson } from "./json-layout";
import { termsRenderer } from "./render-terms";
import { YamlLayout } from "./yaml-layout";

const TERMS = "nodeSelectorTerms";

interface Merge {
  path: Path;
  terms: Term[];
}

/** `text` with its split volumes merged and every other byte kept. `documents` are its values. */
export function rewrite(text: string, documents: unknown[], json = jsonDocuments(text)): string {
  return json ? json.map(rewriteJson).join("") : rewriteYaml(text, documents);
}

function mergesIn(value: unknown): Merge[] {
  return volumesIn(value).flatMap(({ path, decision }) =>
    decision.verdict === "split"
      ? [{ path: [...path, "spec", "nodeAffinity", "required", TERMS], terms: decision.terms }]
      : [],
  );
}

function editsFor(text: string, merges: Merge[], find: (path: Path) => Range | undefined): Edit[] {
  const render = termsRenderer(text);
  return merges.map(({ path, terms }) => {
    const range = find(path);
    if (!range) throw cannotRewrite();
    return { range, text: render(terms, range) };
  });
}

const cannotRewrite = (): Error =>
  new Error("its terms cannot be rewritten without changing something else. Merge them by hand");

/** In JSON nothing is shared, so one value can always take another's place. */
function rewriteJson({ text, value }: JsonDocument): string {
  const lists = listsInJson(text, TERMS);
  return applyEdits(
    text,
    editsFor(text, mergesIn(value), (path) => lists.get(JSON.stringify(path))),
  );
}

/** The result is read again, and must be the same but for the terms. */
function rewriteYaml(text: string, documents: unknown[]): string {
  const merges = mergesIn(documents);
  const expected = jsonWithMergedTerms(documents);
  const merged = (source: string): string =>
    editedYaml(source, (layout, plain) => editsFor(plain, merges, (path) => layout.find(path)));
  // Shared terms are merged at their anchor, unless that would also change something else.
  for (const attempt of [() => merged(text), () => merged(withoutSharedTerms(text, merges))]) {
    const result = attempt();
    if (readsAs(result, expected)) return result;
  }
  throw cannotRewrite();
}

function jsonWithMergedTerms(documents: unknown[]): string {
  const unshared: unknown = JSON.parse(JSON.stringify(documents));
  for (const { volume, decision } of volumesIn(unshared)) {
    const terms = termsOf(volume);
    if (decision.verdict === "split" && Array.isArray(terms))
      terms.splice(0, Infinity, ...decision.terms);
  }
  return JSON.stringify(unshared);
}

function readsAs(text: string, expected: string): boolean {
  try {
    return JSON.stringify(readDocuments(text)) === expected;
  } catch {
    return false;
  }
}

/** The parser gets the text without its byte-order marks, which are then put back. */
function editedYaml(text: string, editsOf: (layout: YamlLayout, plain: string) => Edit[]): string {
  const plain = withoutMarks(text);
  const marks = [...text.matchAll(/^\ufeff/gm)].map(({ index }, before): Edit => ({
    range: [index - before, index - before],
    text: "\ufeff",
  }));
  return applyEdits(plain, [...marks, ...editsOf(new YamlLayout(plain), plain)]);
}

/** Writes out each alias whose anchor a merge would change or remove. */
function withoutSharedTerms(text: string, merges: Merge[]): string {
  return editedYaml(text, (layout, plain) => {
    const isMerged = new Uint8Array(plain.length);
    for (const { path } of merges) isMerged.fill(1, ...(layout.find(path) ?? [0, 0]));
    return [...layout.aliases]
      .filter(([, anchor]) => isMerged.subarray(...layout.rangeOf(anchor)).includes(1))
      .map(([alias, anchor]) => ({
        range: layout.rangeOf(alias),
        text: JSON.stringify(layout.valueOf(anchor)),
      }));
  });
}
