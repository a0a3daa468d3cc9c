// Node selectors and tolerations, as the scheduler reads them.
import { admits, requirementOf, type Requirement } from "../../core/requirements";
import { getOrCreate } from "./get-or-create";
import type { Expression, Node, Pod, Taint, Term, Toleration } from "./kinds";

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

export const requiredAffinityOf = ({ spec }: Pod): Rule | undefined =>
  spec.affinity?.nodeAffinity?.requiredDuringSchedulingIgnoredDuringExecution?.nodeSelectorTerms;

export function ownRulesOf(pod: Pod): Rule[] {
  const selector = asExpressions(pod.spec.nodeSelector);
  const affinity = requiredAffinityOf(pod);
  return [...(selector.length > 0 ? [[termOf(selector)]] : []), ...(affinity ? [affinity] : [])];
}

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
