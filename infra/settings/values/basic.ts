// The kinds of value that settings are made of. Each takes a value as people type it, and gives its
// clean form, which it takes unchanged. Each message completes the sentence "It must be ...".
import { z } from "zod";

/** `type`, for a value whose text is trimmed and then tidied. */
export function tidied<Out, In>(
  tidy: (text: string) => unknown,
  type: z.ZodType<Out, In>,
): z.ZodType<Out, In> {
  return z.preprocess(
    (value: In) => (typeof value === "string" ? tidy(value.trim()) : value),
    type,
  );
}

export const lowerCase = (text: string): string => text.toLowerCase();

/** Text that is taken exactly as it is. */
export const verbatim = (pattern: RegExp, allowed: string): z.ZodType<string, string> =>
  z.string(allowed).regex(pattern, allowed);

export const matching = (
  pattern: RegExp,
  allowed: string,
  tidy: (text: string) => string = String,
): z.ZodType<string, string> => tidied(tidy, verbatim(pattern, allowed));

/** The one of `values` that is spelt like `text`, in whatever case. */
export const spelledAs = (values: readonly string[], text: string): string =>
  values.find((value) => value.toLowerCase() === text.toLowerCase()) ?? text;

export function oneOf<const Values extends readonly string[]>(
  values: Values,
): z.ZodType<Values[number], Values[number]> {
  const allowed = `one of ${values.join(", ")}`;
  const type = z.custom<Values[number]>((value) => values.some((each) => each === value), allowed);
  return tidied((text) => spelledAs(values, text), type);
}

// Pulumi hands every top-level value over as text, and YAML turns nested text into numbers.

export const flag: z.ZodType<boolean, boolean> = tidied(
  (text) => (/^(true|false)$/i.test(text) ? /^t/i.test(text) : text),
  z.boolean("true or false"),
);

export function integer(least: number, most: number): z.ZodType<number, number | string> {
  const allowed = `a whole number from ${least} to ${most}`;
  return tidied<number, number | string>(
    (text) => (/^\d+$/.test(text) ? Number(text) : text),
    z.int(allowed).min(least, allowed).max(most, allowed),
  );
}

/** `type`, which also takes what YAML has read as a number or a boolean. */
export function scalar<Out>(type: z.ZodType<Out, string>): z.ZodType<Out, string | number> {
  const isScalar = (value: unknown): boolean => ["number", "boolean"].includes(typeof value);
  return z.preprocess((value: string | number) => (isScalar(value) ? String(value) : value), type);
}

export const text = verbatim(/^\P{Cc}+$/u, "one line of text");

/** The items of a list that may be typed as one value, or as a line such as `a, b` or `[a, b]`. */
export function itemsOf(value: unknown): unknown {
  if (Array.isArray(value) || value === undefined || value === null) return value;
  if (typeof value !== "string") return [value];
  const items = value.replace(/^\s*\[(.*)\]\s*$/s, "$1").match(/[^\s,]+/g);
  // A line without items is a slip, and an empty list can mean "no zones" or "any address".
  return items?.map((item) => item.replace(/^(["'])(.*)\1$/, "$2")) ?? value;
}

export function listOf<Out, In>(
  item: z.ZodType<Out, In>,
  { least = 0, most = Infinity } = {},
): z.ZodType<Out[], In[]> {
  return z.preprocess(
    (value: In[]) => itemsOf(value),
    z.array(item, "a list").min(least, "a list of one or more").max(most, `at most ${most} items`),
  );
}

export const distinct = <Item>(items: Item[]): Item[] => [...new Set(items)];

/** An object that refuses a key it does not know. That issue's message lists the known keys. */
export function object<Shape extends z.core.$ZodLooseShape>(
  shape: Shape,
): z.ZodObject<Shape, z.core.$strict> {
  const keys = Object.keys(shape).join(", ");
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === "unrecognized_keys" ? keys : `an object with the keys ${keys}`,
  });
}

export function isUniqueBy<Key extends string>(
  key: Key,
): (items: Record<Key, string>[]) => boolean {
  return (items) => new Set(items.map((item) => item[key])).size === items.length;
}
