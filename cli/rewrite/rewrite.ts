import { termsOf, type Term } from "../../core";
import { readDocuments, withoutMarks } from "../read/files/documents";
import { jsonDocuments, type JsonDocument } from "../read/files/json-stream";
import { volumesIn, type Path } from "../read/files/volumes";
import { applyEdits, type Edit, type Range } from "./edits";
import { listsInJson } from "./json-ranges";
import { refuseOver } from "../read/files/limits";
import { termsRenderer } from "./render-terms";
import { yamlRanges, type YamlRanges } from "./yaml-ranges";

const TERMS = "nodeSelectorTerms";
/** Lower than the limits for reading: a rewrite holds the values several times, and YAML's syntax tree. */
const MAX_YAML_BYTES = 16 * 1024 * 1024;
const MAX_JSON_BYTES = 64 * 1024 * 1024;

interface Merge {
  path: Path;
  terms: Term[];
}

/**
 * `text` with its split volumes merged and every other byte kept. `documents` are its values.
 * The result is read again, and must be the same but for the terms.
 */
export function rewrite(text: string, documents: unknown[], json = jsonDocuments(text)): string {
  refuseOver(
    json ? MAX_JSON_BYTES : MAX_YAML_BYTES,
    text.length,
    `${json ? "JSON" : "YAML"} that fix rewrites`,
  );
  const expected = jsonWithMergedTerms(documents);
  const results = json
    ? [json.map(rewriteJson).join("")]
    : rewritesOfYaml(text, mergesIn(documents));
  for (const result of results) if (readsAs(result, expected)) return result;
  throw cannotRewrite();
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

/** Shared terms are merged at their anchor, or else apart from whatever shares them. */
function* rewritesOfYaml(text: string, merges: Merge[]): Generator<string> {
  const merged = (source: string): string =>
    editedYaml(source, ({ find }, plain) => editsFor(plain, merges, find));
  yield merged(text);
  yield merged(withoutSharedTerms(text, merges));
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
function editedYaml(text: string, editsOf: (ranges: YamlRanges, plain: string) => Edit[]): string {
  const plain = withoutMarks(text);
  const marks = [...text.matchAll(/^\ufeff/gm)].map(({ index }, before): Edit => ({
    range: [index - before, index - before],
    text: "\ufeff",
  }));
  return applyEdits(plain, [...marks, ...editsOf(yamlRanges(plain), plain)]);
}

/** Writes out each alias whose anchor a merge would change or remove. */
function withoutSharedTerms(text: string, merges: Merge[]): string {
  return editedYaml(text, ({ find, aliases }, plain) => {
    const isMerged = new Uint8Array(plain.length);
    for (const { path } of merges) isMerged.fill(1, ...(find(path) ?? [0, 0]));
    return aliases()
      .filter(({ anchorRange }) => isMerged.subarray(...anchorRange).includes(1))
      .map(({ range, value }) => ({ range, text: JSON.stringify(value()) }));
  });
}
