import {
  constructFromEvents,
  CORE_SCHEMA,
  EVENT_ID,
  mergeTag,
  parseEvents,
  YAMLException,
  type Event,
} from "js-yaml";
import { jsonDocuments } from "./json-stream";
import { LIMITS, refuseDeepNesting, refuseOver, TOO_DEEP } from "./limits";

const SCHEMA = CORE_SCHEMA.withTags(mergeTag);

export const UNRENDERED =
  "it is an unrendered template. Render it first: helm template CHART | pv-zone-fix check -";

/** What a line near a syntax error may show, where the parser's own words would not help. */
const KNOWN_CAUSES: [RegExp, string][] = [
  [/^ *\t\s*[\w-]/, "it is indented with a tab. Use spaces"],
  [/^```/, "it has a Markdown fence. Remove that line"],
  [/^\s*\/\//, "it has a // comment, which neither JSON nor YAML takes. Remove it"],
  [/(^ *|[:-])\u00a0/, "it has a no-break space, as text copied from a web page does. Use a space"],
  [/^[^#]*(?<!\$)\{\{/, UNRENDERED],
];

/** The values of a file's documents. js-yaml reads them: it is ten times as fast as `yaml`. */
export function readDocuments(text: string, json = jsonDocuments(text)): unknown[] {
  const documents = json?.map(({ value }) => value) ?? yamlDocuments(text);
  for (const document of documents) refuseDeepNesting(document);
  return documents;
}

function yamlDocuments(text: string): unknown[] {
  if (/^Name: +\S[^]*^Labels: /m.test(text.slice(0, 2000)) && !/^\s*kind:/m.test(text)) {
    throw new Error("it is the output of kubectl describe. Use kubectl get pv -o yaml");
  }
  refuseOver(LIMITS.yamlBytes, text.length, "YAML");
  const prompt = /^\s*(?:[^\s:#]*[$%>]|PS [^>\n]*>|\S+@\S+?[$#%]) +(?:kubectl|k|az|oc) /.exec(text);
  if (prompt) throw new Error("line 1: it is a shell prompt with its command, so remove that line");
  const documents = readYaml(text);
  if (documents.some((value) => typeof value !== "object" && value !== undefined && value !== "")) {
    throw new Error("it holds plain text, not YAML or JSON objects. From kubectl, ask for -o yaml");
  }
  return documents;
}

/** Files joined with `cat` have a byte-order mark before each part. */
export const withoutMarks = (text: string): string => text.replace(/^\ufeff/gm, "");

function yamlEvents(source: string): Event[] {
  // The parser counts a document and a scalar as levels too.
  const events = parseEvents(source, { maxDepth: LIMITS.nesting + 2 });
  for (const event of events) {
    // Other tools' tags, such as !Ref or !vault, mean nothing here.
    if ("tagStart" in event && source[event.tagStart + 1] !== "!")
      event.tagStart = event.tagEnd = -1;
  }
  return events;
}

function constructYaml(events: Event[], source: string): unknown[] {
  const maxTotalMergeKeys = LIMITS.expandedValues / 10;
  return constructFromEvents(events, { source, schema: SCHEMA, maxTotalMergeKeys });
}

function readYaml(text: string): unknown[] {
  const source = withoutMarks(text);
  try {
    const events = yamlEvents(source);
    const documents = constructYaml(events, source);
    if (events.some(({ type }) => type === EVENT_ID.ALIAS)) refuseExpansion(documents);
    return documents;
  } catch (cause) {
    if (!(cause instanceof YAMLException)) throw cause;
    throw new Error(explain(cause, source), { cause });
  }
}

function explain({ mark, reason }: YAMLException, source: string): string {
  if (reason.includes("maxDepth")) return TOO_DEEP;
  const at = mark?.line ?? 0;
  // A template action as a value parses as a mapping used as a key, an error that has no position.
  const [from, to] = reason.includes("complex keys") ? [0, Infinity] : [at - 2, at + 2];
  const lines = source.split("\n");
  if (reason.includes("duplicated mapping key") && /^(apiVersion|items):/.test(lines[at] ?? ""))
    return `line ${at + 1}: a second list or object starts here, so put a line with --- before each`;
  for (const [pattern, cause] of KNOWN_CAUSES) {
    const found = lines.findIndex(
      (text, index) => index >= from && index < to && pattern.test(text),
    );
    if (found >= 0) return `line ${found + 1}: ${cause}`;
  }
  return `line ${at + 1}: ${reason}. Fix the file's syntax there`;
}

/** An alias shares its anchor's object, so each object is counted once and remembered. */
function refuseExpansion(documents: unknown[]): void {
  const sizes = new Map<object, number>();
  const sizeOf = (value: unknown, depth = 0): number => {
    if (typeof value !== "object" || value === null) return 1;
    const known = sizes.get(value);
    if (known) return known;
    if (depth > LIMITS.nesting) throw new Error(TOO_DEEP);
    sizes.set(value, Infinity);
    const size = Object.values(value).reduce<number>(
      (sum, child) => sum + sizeOf(child, depth + 1),
      1,
    );
    sizes.set(value, size);
    return size;
  };
  if (sizeOf(documents) > LIMITS.expandedValues) {
    throw new Error(
      `its aliases expand to over ${LIMITS.expandedValues} values. Use fewer of them`,
    );
  }
}
