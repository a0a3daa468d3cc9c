// Label selectors, as objects hold them and as kubectl's -l takes them.
import { z } from "zod";

export const selector = z.object({
  matchLabels: z.record(z.string(), z.string()).default({}),
  matchExpressions: z
    .array(
      z.object({ key: z.string(), operator: z.string(), values: z.array(z.string()).default([]) }),
    )
    .default([]),
});
export type Selector = z.output<typeof selector>;

export function selects(
  { matchLabels, matchExpressions }: Selector,
  labels: Record<string, string> = {},
): boolean {
  return (
    Object.entries(matchLabels).every(([key, value]) => labels[key] === value) &&
    matchExpressions.every(({ key, operator, values }) => {
      const isMet = operator.endsWith("In")
        ? values.some((value) => labels[key] === value)
        : Object.hasOwn(labels, key);
      return isMet !== operator.includes("Not");
    })
  );
}

const PRESENCE = /^(!?)\s*([\w./-]+)$/;
const EQUALITY = /^([\w./-]+)\s*(!=|==?)\s*([\w.-]*)$/;
const MEMBERSHIP = /^([\w./-]+)\s+(in|notin)\s*\(([\w\s.,-]*)\)$/;

export function parseSelector(text: string): Selector {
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
  return { matchLabels: {}, matchExpressions };
}
