// Reading Pulumi Inputs, which may be plain, still to come, or unknown in a preview.
import * as pulumi from "@pulumi/pulumi";

/** Whether a value holds no Output or promise at any depth. */
export function isPlain<T>(value: pulumi.Input<T>): value is T {
  if (value instanceof Promise || pulumi.Output.isInstance(value)) return false;
  return typeof value !== "object" || value === null || Object.values(value).every(isPlain);
}

/** Like `apply`, but a plain value stays plain, as `customize` functions expect it. */
export function lift<T, R>(
  input: pulumi.Input<T>,
  transform: (value: T) => pulumi.Input<R>,
): pulumi.Input<R> {
  if (isPlain(input)) return transform(input);
  // Pulumi's types cannot tell that unwrapping an Input<T> gives a T.
  const output: pulumi.OutputInstance<unknown> = pulumi.output(input);
  return output.apply((value) => Reflect.apply(transform, null, [value]));
}

export interface Settled<T> {
  value: T;
  isSecret: boolean;
}

/** Waits for an Input. Undefined if a preview does not know it. */
export async function settle<T>(input: pulumi.Input<T>): Promise<Settled<T> | undefined> {
  const values: T[] = [];
  // An unknown Output never runs its callback, but its secrecy resolves all the same.
  const isSecret = await pulumi.isSecret(pulumi.output(lift(input, (value) => values.push(value))));
  return values.map((value) => ({ value, isSecret }))[0];
}

export const knownValue = async <T>(input: pulumi.Input<T>): Promise<T | undefined> =>
  (await settle(input))?.value;

/**
 * When the engine deletes a resource first, it also deletes those whose inputs came from it, and no
 * hook runs. These inputs have no such property dependencies, so wait for their sources with `after`.
 */
export function withoutPropertyDependencies<Args extends object>(args: Args): Args {
  const entries = Object.entries(args).map(([key, input]) => [key, withoutSources(input)]);
  return { ...args, ...Object.fromEntries(entries) };
}

function withoutSources(input: unknown): unknown {
  if (isPlain(input)) return input;
  return pulumi.output(settle(input)).apply((settled) => {
    if (!settled) return input;
    return settled.isSecret ? pulumi.secret(settled.value) : settled.value;
  });
}

/** For `dependsOn`: waits for some values, and depends on the resources that they came from. */
export const after = (...values: unknown[]): pulumi.Output<pulumi.Resource[]> =>
  pulumi.all(values).apply(() => []);

/** For `dependsOn`: waits for some values, and records no dependency on where they came from. */
export const onlyAfter = (...values: unknown[]): Promise<pulumi.Resource[]> =>
  settle(pulumi.all(values)).then(() => []);
