import { COLLECTION_STYLE, EVENT_ID, getScalarValue, SCALAR_STYLE } from "js-yaml";
import type { Event, ScalarEvent } from "js-yaml";
import { constructYaml, yamlEvents } from "../read/files/documents";
import type { Path } from "../read/files/volumes";
import type { Range } from "./edits";

/** A node is the index of its first event. */
type Node = number;

const CLOSING_BRACKET = /(?:[\s,]|#.*$)*[\]}]/my;
const COLON = /\s*:/y;

/**
 * Where the values of a YAML text stand. It works on the parser's flat list of events, since a
 * tree of nodes takes ten times the time and memory.
 */
export class YamlLayout {
  private readonly events: Event[];
  /** For each node, the event that follows its last. */
  private readonly after: Int32Array;
  private readonly roots: Node[] = [];
  private readonly items = new Map<Node, Node[]>();
  /** Each alias with its anchor's node. */
  readonly aliases = new Map<Node, Node>();

  constructor(private readonly source: string) {
    this.events = yamlEvents(source);
    this.after = new Int32Array(this.events.length);
    const open: Node[] = [];
    const anchors = new Map<string, Node>();
    this.events.forEach((event, node) => {
      this.after[event.type === EVENT_ID.POP ? (open.pop() ?? 0) : node] = node + 1;
      if (event.type === EVENT_ID.DOCUMENT) this.roots.push(node + 1);
      if (event.type === EVENT_ID.DOCUMENT || "start" in event) open.push(node);
      if (!("anchorStart" in event) || event.anchorStart < 0) return;
      const name = source.slice(event.anchorStart, event.anchorEnd);
      if (event.type === EVENT_ID.ALIAS) this.aliases.set(node, anchors.get(name) ?? node);
      else anchors.set(name, node);
    });
  }

  /** `path` starts with the document's number. Aliases and `<<` keys are followed. */
  find([document, ...path]: Path): Range | undefined {
    let node = this.roots[Number(document)];
    for (const key of path) node = node === undefined ? node : this.child(node, key);
    return node === undefined ? node : this.rangeOf(this.resolve(node));
  }

  /** From a node's first character to its last, without a comment that follows. */
  rangeOf(node: Node): Range {
    const event = this.events[node];
    if (event?.type === EVENT_ID.SCALAR) return this.scalarRange(event);
    if (event?.type === EVENT_ID.ALIAS) return [event.anchorStart - 1, event.anchorEnd];
    if (!event || !("start" in event)) return [-1, -1];
    const end = Math.max(this.endOfChildren(node), event.start + 1);
    // A single pair in a flow sequence has no brackets of its own.
    const hasBrackets =
      event.style === COLLECTION_STYLE.FLOW && "[{".includes(this.source.charAt(event.start));
    return [event.start, hasBrackets ? this.past(CLOSING_BRACKET, end) : end];
  }

  valueOf(node: Node): unknown {
    const document: Event = {
      type: EVENT_ID.DOCUMENT,
      explicitStart: false,
      explicitEnd: false,
      directives: [],
    };
    return constructYaml([document, ...this.expand(node), { type: EVENT_ID.POP }], this.source)[0];
  }

  private expand(node: Node): Event[] {
    return this.events.slice(node, this.after[node]).flatMap((event, offset) => {
      const anchor = this.aliases.get(node + offset);
      return anchor === undefined ? [event] : this.expand(anchor);
    });
  }

  private resolve(node: Node): Node {
    return this.aliases.get(node) ?? node;
  }

  private childrenOf(node: Node): Node[] {
    const children: Node[] = [];
    const end = (this.after[node] ?? 0) - 1;
    for (let child = node + 1; child < end; child = this.after[child] ?? end) children.push(child);
    return children;
  }

  private child(parent: Node, key: string | number): Node | undefined {
    const node = this.resolve(parent);
    if (typeof key === "number") {
      if (!this.items.has(node)) this.items.set(node, this.childrenOf(node));
      return this.items.get(node)?.[key];
    }
    const children = this.childrenOf(node);
    const valueFor = (name: string): Node | undefined =>
      children.find((_, at) => at % 2 === 1 && this.textOf(children[at - 1] ?? 0) === name);
    const isList = this.events[node]?.type === EVENT_ID.SEQUENCE;
    const own = isList ? undefined : valueFor(key);
    if (own !== undefined) return own;
    // A list is searched for a key only where it is the value of `<<`.
    const inherited = isList ? children : [valueFor("<<") ?? []].flat();
    return inherited.map((base) => this.child(base, key)).find((found) => found !== undefined);
  }

  private textOf(node: Node): string | undefined {
    const event = this.events[this.resolve(node)];
    return event?.type === EVENT_ID.SCALAR ? getScalarValue(this.source, event) : undefined;
  }

  private scalarRange({ valueStart, valueEnd, style }: ScalarEvent): Range {
    if (style === SCALAR_STYLE.SINGLE_QUOTED || style === SCALAR_STYLE.DOUBLE_QUOTED)
      return [valueStart - 1, valueEnd + 1];
    return [valueStart, valueStart + this.source.slice(valueStart, valueEnd).trimEnd().length];
  }

  private endOfChildren(node: Node): number {
    const [last, beforeLast] = this.childrenOf(node).reverse();
    const end = last === undefined ? -1 : this.rangeOf(last)[1];
    // A value that is left out has no position, so the mapping ends with its key's colon.
    return end < 0 && beforeLast ? this.past(COLON, this.rangeOf(beforeLast)[1]) : end;
  }

  private past(pattern: RegExp, from: number): number {
    pattern.lastIndex = from;
    return pattern.test(this.source) ? pattern.lastIndex : from;
  }
}
