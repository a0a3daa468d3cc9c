// What only Pulumi's engine can do. Under Pulumi's mocks, as in the offline plan, each does nothing.
import * as pulumi from "@pulumi/pulumi";
import { messageOf } from "../../core";

export const hasEngine = (): boolean =>
  "registerResourceHook" in (pulumi.runtime.getMonitor() ?? {});

/** Checks that run before a step of a resource, also in a preview. One that throws stops the step. */
export type Checks = Partial<
  Record<"beforeCreate" | "beforeUpdate", (step: pulumi.ResourceHookArgs) => Promise<void>>
>;

let hookCount = 0;

export function withChecks(name: string, checks: Checks): pulumi.ResourceOptions {
  if (!hasEngine()) return {};
  const hooks = Object.entries(checks).map(([when, check]) => {
    // The engine would print a hook's error behind its own words.
    const reported = (step: pulumi.ResourceHookArgs): Promise<void> =>
      check(step).catch(async (error: unknown) => {
        // A hook is given only the URN, which is all that the log reads of a resource.
        const resource = Object.create({ urn: pulumi.output(step.urn) });
        await pulumi.log.error(messageOf(error), resource);
        throw new Error("see above");
      });
    return [
      when,
      [new pulumi.ResourceHook(`${name}-${++hookCount}`, reported, { onDryRun: true })],
    ];
  });
  return { hooks: Object.fromEntries(hooks) };
}

export type LateOptions = Pick<
  pulumi.CustomResourceOptions,
  "ignoreChanges" | "replaceOnChanges" | "deleteBeforeReplace"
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
