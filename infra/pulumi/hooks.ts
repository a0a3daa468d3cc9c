// Resource options that reach into the engine's steps. Without an engine, each does nothing.
import * as pulumi from "@pulumi/pulumi";
import * as runtimeState from "@pulumi/pulumi/runtime/state";
import { field, messageOf } from "../../core";
import { hasEngine } from "./engine";

/** Checks that run before a step of a resource, also in a preview. One that throws stops the step. */
export type Checks = Partial<
  Record<"beforeCreate" | "beforeUpdate", (step: pulumi.ResourceHookArgs) => Promise<void>>
>;

let hookCount = 0;

/** A hook is given only the URN, which is all that the log reads of a resource. */
export const resourceAt = (urn: string): pulumi.Resource =>
  Object.create({ urn: pulumi.output(urn) });

export function withChecks(name: string, checks: Checks): pulumi.ResourceOptions {
  if (!hasEngine()) return {};
  const hooks = Object.entries(checks).map(([when, check]) => {
    // The engine would print a hook's error behind its own words.
    const reported = (step: pulumi.ResourceHookArgs): Promise<void> =>
      check(step).catch(async (error: unknown) => {
        await pulumi.log.error(messageOf(error), resourceAt(step.urn));
        throw new Error("see above");
      });
    return [
      when,
      [new pulumi.ResourceHook(`${name}-${++hookCount}`, reported, { onDryRun: true })],
    ];
  });
  return { hooks: Object.fromEntries(hooks) };
}

/** `handle` sees each failed step, and resolves to true to have it tried again. */
export function onFailure(name: string, handle: pulumi.ErrorHookFunction): pulumi.ResourceOptions {
  // The SDK would fail the run on an engine without such hooks, and has no public way to ask.
  const store: unknown = Reflect.get(runtimeState, "getStore")();
  if (!hasEngine() || !field(store, "supportsErrorHooks")) return {};
  return { hooks: { onError: [new pulumi.ErrorHook(`${name}-${++hookCount}`, handle)] } };
}

export type LateOptions = Pick<
  pulumi.CustomResourceOptions,
  "ignoreChanges" | "replaceOnChanges" | "deleteBeforeReplace" | "additionalSecretOutputs"
>;

/** Options that depend on the state or on Azure. The resource must also wait for what may fail. */
export function withLateOptions(options: () => Promise<LateOptions>): pulumi.ResourceOptions {
  if (!hasEngine()) return {};
  const transform: pulumi.ResourceTransform = async ({ props, opts }) => ({
    props,
    opts: pulumi.mergeOptions(opts, await options()),
  });
  return { transforms: [transform] };
}
