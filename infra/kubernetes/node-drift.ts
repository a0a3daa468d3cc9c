// Which edits have Karpenter replace a pool's nodes. It calls such nodes drifted.
import { field, isObject } from "../../core";
import { shortHash } from "../names";

/** The parts of a pool's two specs that its nodes are made from. */
export interface NodeSources {
  template: unknown;
  requirements: unknown;
  nodeClass: unknown;
}

/** Karpenter leaves a node class's tags out of its hash, and checks requirements node by node. */
export function nodeSourcesOf(poolSpec: unknown, classSpec: unknown): NodeSources {
  const template = field(poolSpec, "template");
  const spec = field(template, "spec");
  return {
    template: {
      metadata: field(template, "metadata"),
      spec: { ...Object(spec), requirements: undefined },
    },
    requirements: field(spec, "requirements"),
    nodeClass: { ...Object(classSpec), tags: undefined },
  };
}

const inOneOrder = (_key: string, value: unknown): unknown =>
  isObject(value) && !Array.isArray(value)
    ? Object.fromEntries(Object.entries(value).sort())
    : value;

export const digestsOf = (sources: NodeSources): Record<string, string> =>
  Object.fromEntries(
    Object.entries(sources).map(([part, value]) => [
      part,
      shortHash(JSON.stringify(value ?? null, inOneOrder)),
    ]),
  );

/** The stored object has the API server's defaults too. */
function isWithin(declared: unknown, stored: unknown): boolean {
  if (declared === undefined) return true;
  if (Array.isArray(declared)) {
    const items: unknown[] = Array.isArray(stored) ? stored : [];
    return (
      declared.length === items.length && declared.every((item, at) => isWithin(item, items[at]))
    );
  }
  if (!isObject(declared)) return declared === stored;
  return Object.entries(declared).every(([key, value]) => isWithin(value, field(stored, key)));
}

/** `recorded` is what `digestsOf` gave in the last run. Only it shows that a key has been removed. */
export function warningOfDrift(
  name: string,
  wanted: NodeSources,
  { stored, recorded }: { stored: NodeSources; recorded: unknown },
): string | undefined {
  const digests = digestsOf(wanted);
  const differs = (part: keyof NodeSources): boolean =>
    recorded ? field(recorded, part) !== digests[part] : !isWithin(wanted[part], stored[part]);
  const which =
    differs("template") || differs("nodeClass")
      ? "every node"
      : differs("requirements") && "each node that no longer meets the requirements";
  return which
    ? `This edit has Karpenter replace ${which} of the pool ${name}, within its budgets. Their pods restart.`
    : undefined;
}
