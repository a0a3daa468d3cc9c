import { Output } from "@pulumi/pulumi";
import { isObject } from "../../core";
import { lift } from "./inputs";

const isLate = (value: unknown): boolean => value instanceof Promise || Output.isInstance(value);
export const isMap = (value: unknown): value is Record<string, unknown> =>
  isObject(value) && !Array.isArray(value) && !isLate(value);

/** Maps are merged key by key. Anything else takes the place of what was there, and null removes it. */
export function withOverrides<Base extends object>(base: Base, overrides: object): Base;
export function withOverrides(base: object, overrides: object): object {
  const own = new Map<string, unknown>(Object.entries(base));
  for (const [key, value] of Object.entries(overrides)) {
    if (value === null) own.delete(key);
    else if (value !== undefined) own.set(key, merged(own.get(key), value));
  }
  return Object.fromEntries(own);
}

function merged(under: unknown, over: unknown): unknown {
  if (!isMap(over)) return over;
  if (isLate(under)) return lift(under, (value) => merged(value, over));
  return withOverrides(isMap(under) ? under : {}, over);
}
