// Node selectors and tolerations, as the scheduler reads them.
import { z } from "zod";
import { admits, requirementOf, type Requirement } from "../../core/requirements";
import { getOrCreate } from "./get-or-create";
import { listOf, optional, text } from "./metadata";
import type { Node } from "./node";

export const expression = z.object({ key: z.string(), operator: z.string(), values: listOf(text) });
export const nodeSelector = z.object({
  nodeSelectorTerms: listOf(
    z.object({ matchExpressions: listOf(expression), matchFields: listOf(expression) }),
  ),
});
export const taint = z.object({ key: z.string(), value: text.optional(), effect: z.string() });
export const toleration = taint.partial().extend({ operator: optional });

export type Expression = z.output<typeof expression>;
export type Term = z.output<typeof nodeSelector>["nodeSelectorTerms"][number];
export type Taint = z.output<typeof taint>;
export type Toleration = z.output<typeof toleration>;

/** A node must match one of the terms. */
export type Rule = Term[];

export const oneOf = (key: string, values: string[]): Expression => ({
  key,
  operator: "In",
  values,
});
export const termOf = (matchExpressions: Expression[]): Term => ({
  matchExpressions,
  matchFields: [],
});
export const asExpressions = (labels: Record<string, string>): Expression[] =>
  Object.entries(labels).map(([key, value]) => oneOf(key, [value]));

const compiled = new WeakMap<Expression, Requirement>();

/** `value` is undefined for a label that the node lacks. */
export function accepts(expression: Expression, value: string | undefined): boolean {
  return admits(
    getOrCreate(compiled, expression, () => requirementOf(expression)),
    value,
  );
}

export const labelOf = (labels: Record<string, string>, key: string): string | undefined =>
  Object.hasOwn(labels, key) ? labels[key] : undefined;

export const acceptAll = (expressions: Expression[], labels: Record<string, string>): boolean =>
  expressions.every((wanted) => accepts(wanted, labelOf(labels, wanted.key)));

/** An empty term matches no node. */
export const isEmpty = (term: Term): boolean =>
  term.matchExpressions.length + term.matchFields.length === 0;

export const matches = (rule: Rule, { metadata: { name, labels } }: Node): boolean =>
  rule.some(
    (term) =>
      !isEmpty(term) &&
      acceptAll(term.matchExpressions, labels) &&
      term.matchFields.every((wanted) => accepts(wanted, name)),
  );

const untolerated = (taints: Taint[], tolerations: Toleration[]): Taint[] =>
  taints.filter((taint) => !tolerations.some((toleration) => tolerates(toleration, taint)));

/** The first taint that keeps the pod off. */
export const repellingTaint = (taints: Taint[], tolerations: Toleration[]): Taint | undefined =>
  untolerated(taints, tolerations).find(({ effect }) => effect !== "PreferNoSchedule");

export const discouragingTaint = (taints: Taint[], tolerations: Toleration[]): Taint | undefined =>
  untolerated(taints, tolerations).find(({ effect }) => effect === "PreferNoSchedule");

function tolerates({ key, operator, value = "", effect }: Toleration, taint: Taint): boolean {
  if ((effect && effect !== taint.effect) || (key && key !== taint.key)) return false;
  if (!operator || operator === "Equal") return value === (taint.value ?? "");
  return operator === "Exists" || admits(requirementOf({ operator, values: [value] }), taint.value);
}
