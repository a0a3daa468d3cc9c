// Which edits have Karpenter replace a pool's nodes. It calls such nodes drifted.
import { isDeepStrictEqual } from "node:util";
import { field } from "../../core";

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

/** Without the keys that are undefined, as the state has it. */
const asStored = (value: unknown): unknown => JSON.parse(JSON.stringify(value ?? null));

/** `applied` is from the inputs of the last update of each object. */
export function warningOfDrift(
  name: string,
  wanted: NodeSources,
  applied: NodeSources,
): string | undefined {
  const differs = (part: keyof NodeSources): boolean =>
    !isDeepStrictEqual(asStored(wanted[part]), asStored(applied[part]));
  const which =
    differs("template") || differs("nodeClass")
      ? "every node"
      : differs("requirements") && "each node that no longer meets the requirements";
  return which
    ? `This edit has Karpenter replace ${which} of the pool ${name}, within its budgets. Their pods restart.`
    : undefined;
}
