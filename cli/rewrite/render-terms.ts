import { CST, Document, Lexer, visit, type Node } from "yaml";
import type { Term } from "../../core";
import type { Range } from "./edits";

/** Gives the text to put in the place of the terms at a range, in their style, with their comments. */
export function termsRenderer(source: string): (terms: Term[], range: Range) => string {
  const lineEnd = ["\r\n", "\n", "\r"].find((end) => source.includes(end)) ?? "\n";
  // The volumes of a cluster nearly all have the same terms.
  const rendered = new Map<string, string>();
  return (terms, [start, end]) => {
    const old = source.slice(start, end).replace(/\r\n?/g, "\n");
    const margin = marginOf(source, start, old);
    const key = `${JSON.stringify(terms)}${margin}\n${old}`;
    const text = rendered.get(key) ?? linesFor(terms, old, margin).join(lineEnd + margin);
    rendered.set(key, text);
    return text;
  };
}

const isBlock = (old: string): boolean => old.startsWith("-");

function marginOf(source: string, start: number, old: string): string {
  // Terms on one line stay on one, and that line may be the whole file.
  if (!isBlock(old) && !old.includes("\n")) return "";
  let lineStart = start;
  while (lineStart > 0 && !"\r\n".includes(source.charAt(lineStart - 1))) lineStart--;
  const before = source.slice(lineStart, start);
  return isBlock(old) ? " ".repeat(before.length) : (/^[ \t]*/.exec(before)?.[0] ?? "");
}

function linesFor(terms: Term[], old: string, margin: string): string[] {
  return isBlock(old)
    ? [...commentsIn(margin + old), ...asBlock(terms, old)]
    : asFlow(terms, old, margin, commentsIn(old));
}

function commentsIn(text: string): string[] {
  const comments: string[] = [];
  for (const token of new Lexer().lex(text)) {
    if (CST.tokenType(token) === "comment") comments.push(token.trimEnd());
  }
  return comments;
}

function asBlock(terms: Term[], old: string): string[] {
  // Kubernetes reads YAML 1.1, where more words than in 1.2 need quotes.
  const document = new Document(terms, { version: "1.1", aliasDuplicateObjects: false });
  const flow = /values:\s*\[/.test(old);
  visit(document, {
    Seq(_, node: Node & { flow?: boolean }, ancestors) {
      node.flow = flow && ancestors.length > 5;
    },
  });
  // kubectl puts a list's dashes under its key; most people indent them.
  const indentSeq = !/^( *)values:\s*\n\1-/m.test(old);
  const options = { indentSeq, flowCollectionPadding: false, lineWidth: 0, directives: false };
  return document.toString(options).trimEnd().split("\n");
}

/** JSON, which is also YAML's flow style. */
function asFlow(terms: Term[], old: string, margin: string, comments: string[]): string[] {
  const inner = /^\[\n([ \t]+)/.exec(old)?.[1];
  const indent = comments.length > 0 ? "  " : inner?.slice(margin.length);
  const [first = "", ...rest] = JSON.stringify(terms, null, indent).split("\n");
  if (comments.length === 0) return [first, ...rest];
  return [first, ...[...comments, ...rest].map((line) => `  ${line}`)];
}
