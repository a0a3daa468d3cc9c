import * as pulumi from "@pulumi/pulumi";
import type { z } from "zod";
import { isPlain, lift, settle } from "../pulumi/inputs";
import { parseArgument } from "./problems";

/** Reads a component's argument as its setting is read: at once if it is plain, or when it resolves. */
export function parseInput<T>(name: string, type: z.ZodType<T>, input: unknown): pulumi.Input<T> {
  if (isPlain(input)) return parseArgument(name, type, input);
  const hidden = settle(input).then((settled) => (settled?.isSecret ? [name] : []));
  return lift(pulumi.all([input, hidden]), ([value, secrets]) =>
    parseArgument(name, type, value, secrets),
  );
}
