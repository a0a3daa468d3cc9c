// Label selectors, as objects hold them and as kubectl's -l takes them.
import { z } from "zod";
import { texts } from "./metadata";
import { acceptAll, asExpressions, expression, type Expression } from "./node-selector";

export const labelSelector = z.object({
  matchLabels: texts.optional(),
  matchExpressions: z.array(expression).optional(),
});
export type LabelSelector = z.output<typeof labelSelector>;

export const expressionsIn = ({
  matchLabels = {},
  matchExpressions = [],
}: LabelSelector): Expression[] => [...asExpressions(matchLabels), ...matchExpressions];

export const selectsLabels = (
  selector: LabelSelector,
  labels: Record<string, string> = {},
): boolean => acceptAll(expressionsIn(selector), labels);

const PRESENCE = /^(!?)\s*([\w./-]+)$/;
const EQUALITY = /^([\w./-]+)\s*(!=|==?)\s*([\w.-]*)$/;
const MEMBERSHIP = /^([\w./-]+)\s+(in|notin)\s*\(([\w\s.,-]*)\)$/;

export function parseSelector(text: string): LabelSelector {
  // A comma inside brackets separates values.
  const parts = text.split(/,(?![^(]*\))/).map((part) => part.trim());
  const matchExpressions = parts.map((part) => {
    const [, negation, name] = PRESENCE.exec(part) ?? [];
    if (name) return { key: name, operator: negation ? "DoesNotExist" : "Exists", values: [] };
    const [, key, sign = "", list = ""] = EQUALITY.exec(part) ?? MEMBERSHIP.exec(part) ?? [];
    if (!key) {
      throw new Error(
        `${JSON.stringify(text)} is not a label selector. Write it as app=db, tier!=test or 'app in (a,b)'`,
      );
    }
    const operator = ["!=", "notin"].includes(sign) ? "NotIn" : "In";
    return { key, operator, values: list.split(",").map((value) => value.trim()) };
  });
  return { matchExpressions };
}
