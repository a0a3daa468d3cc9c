// One declaration for each setting. The schema, Pulumi.yaml and docs/settings.md all follow from it.
import { isDeepStrictEqual } from "node:util";
import type { z } from "zod";

export interface Setting {
  /** It holds the default, if there is one. */
  type: z.ZodType;
  /** Markdown, with links as from docs/settings.md. */
  description: string;
  /** What holds when it is not set, where no short value shows that. */
  unset?: string;
  /**
   * Azure fixes it at creation. A path says which of the ManagedCluster's inputs it becomes, so that
   * the guard's refusal names the setting. The system pool's are under `agentPoolProfiles.0`.
   */
  fixed?: true | string;
  /** As an option of NapCluster. */
  mayBeOutput?: true;
  /** Its value appears in no message. */
  isSecret?: true;
  /**
   * The inputs that its value goes into, as `input` or `Kind.input`, which are secrets while the
   * setting is one. A setting without this is refused as a secret.
   */
  secretIn?: readonly string[] | ((value: unknown) => string[]);
  /** The one kind of stack that takes it, where that is not its topic's. */
  stacks?: Stacks;
}

/** The stacks that create a cluster, those on an existing one, or both. */
export type Stacks = "own" | "existing" | "both";

export type Fields = Record<string, Setting>;

export type ShapeOf<F extends Fields> = { -readonly [Key in keyof F]: F[Key]["type"] };

export function shapeOf<F extends Fields>(fields: F): ShapeOf<F>;
export function shapeOf(fields: Fields): z.core.$ZodLooseShape {
  return Object.fromEntries(Object.entries(fields).map(([key, { type }]) => [key, type]));
}

/** Whether a value is other than the default. Pulumi fills in defaults, so unset looks the same. */
export const differsFromDefault = ({ type }: Setting, value: unknown): boolean =>
  !isDeepStrictEqual(value, type.parse(undefined));

/** Starts with the path of its setting. */
export type Warning = string | false | undefined;

/** A warning for each of `fields` that is set although nothing reads it. */
export function withoutEffect(fields: Fields, settings: object, reason: string): string[] {
  return Object.entries(fields)
    .filter(([key, setting]) => differsFromDefault(setting, Reflect.get(settings, key)))
    .map(([key]) => `${key} has no effect, because ${reason}. Unset it.`);
}

/** The entries of `object` under `keys`. */
export function pick<T extends object, Key extends keyof T>(
  object: T,
  keys: readonly Key[],
): Pick<T, Key>;
export function pick(object: object, keys: readonly string[]): object {
  return Object.fromEntries(Object.entries(object).filter(([key]) => keys.includes(key)));
}
