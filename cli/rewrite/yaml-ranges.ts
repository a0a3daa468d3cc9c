import {
  isAlias,
  isCollection,
  isMap,
  isNode,
  isPair,
  isSeq,
  parseAllDocuments,
  visit,
} from "yaml";
import type { Alias, Document, Node } from "yaml";
import { field } from "../../core";
import type { Path } from "../read/files/volumes";
import type { Range } from "./edits";

export interface YamlRanges {
  /** `path` starts with the document's number. Aliases and `<<` keys are followed. */
  find(path: Path): Range | undefined;
  aliases(): { range: Range; anchorRange: Range; value(): unknown }[];
}

/** The library's own look-up of an anchor reads the whole document for each alias. */
type Anchors = Map<Alias, { anchor: Node; document: Document }>;

/** Where the values of a YAML text stand. */
export function yamlRanges(source: string): YamlRanges {
  // The library takes no lone carriage return for a line end, and its check of keys is quadratic.
  const text = source.replace(/\r(?!\n)/g, "\n");
  const documents = parseAllDocuments(text, {
    merge: true,
    uniqueKeys: false,
    prettyErrors: false,
  }).filter(isCounted);
  const anchors = anchorsIn(documents);
  const resolve = (node: unknown): unknown => (isAlias(node) ? anchors.get(node)?.anchor : node);

  // The value of a `<<` key is a symbol, so keys are compared as they are written.
  const keyOf = (key: unknown): unknown => field(resolve(key), "source");

  function child(parent: unknown, key: string | number): unknown {
    if (!isMap(parent)) return isSeq(parent) ? resolve(parent.items[Number(key)]) : undefined;
    const own = (name: string | number): unknown =>
      resolve(parent.items.find((pair) => keyOf(pair.key) === name)?.value);
    const merged = own("<<");
    const bases = isSeq(merged) ? merged.items.map(resolve) : [merged];
    return own(key) ?? bases.map((base) => child(base, key)).find(Boolean);
  }

  return {
    find([document, ...path]) {
      const node = path.reduce(child, documents[Number(document)]?.contents);
      return isNode(node) ? rangeOf(node, text) : undefined;
    },
    aliases: () =>
      [...anchors].map(([alias, { anchor, document }]) => ({
        range: rangeOf(alias, text),
        anchorRange: rangeOf(anchor, text),
        // Reading the file has already bounded what its aliases expand to.
        value: () => anchor.toJS(document, { maxAliasCount: -1 }),
      })),
  };
}

/** The reader of files counts no document for a `...` that follows no content. */
const isCounted = ({ directives, contents }: Document.Parsed): boolean =>
  !!directives.docStart || contents?.range[0] !== contents?.range[1];

function anchorsIn(documents: Document[]): Anchors {
  const anchors: Anchors = new Map();
  const named = new Map<string, Node>();
  for (const document of documents) {
    visit(document, {
      Node(_, node) {
        const anchor = isAlias(node) && named.get(node.source);
        if (anchor) anchors.set(node, { anchor, document });
        else if (node.anchor) named.set(node.anchor, node);
      },
    });
  }
  return anchors;
}

/** From a node's first character to its last, without the comments and blank lines that follow. */
function rangeOf(node: Node, text: string): Range {
  const [start, end] = node.range ?? [0, 0];
  const item = isCollection(node) && !node.flow ? node.items.at(-1) : undefined;
  const last = isPair(item) ? (item.value ?? item.key) : item;
  let trimmed = isNode(last) ? rangeOf(last, text)[1] : end;
  while (/\s/.test(text.charAt(trimmed - 1))) trimmed--;
  return [start, trimmed];
}
