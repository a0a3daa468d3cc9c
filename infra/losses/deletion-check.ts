// A plain `pulumi destroy` runs no program, but it does run the `delete` of a dynamic resource. Such a
// resource is deleted before all that it depends on, so its refusal leaves those alone.
import * as pulumi from "@pulumi/pulumi";
import { z } from "zod";
import { oncePerRun } from "../pulumi/engine";
import { qualifiedStackName } from "../state/stored-state";
import { holding, keyOf, type Holding } from "./holding";

/** What a check stores, as JSON in its input `watched`. Every later release must read it. */
export const watched = z.object({
  version: z.literal(1),
  stack: z.string(),
  holdings: z.array(holding),
  /** For a stack on an existing cluster. `uid` is that of its kube-system. */
  existing: z
    .object({ context: z.string(), uid: z.string().optional(), provider: z.string() })
    .optional(),
});
export type Watched = z.output<typeof watched>;

/**
 * The state keeps this code, so it only names a module. The name is found from the program's folder,
 * in a clone as in a project that has installed the package.
 */
const PROVIDER_CODE =
  'exports.handler = () => require("node:module").createRequire(process.cwd() + "/")("aks-nap-webhook/deletion-check");';

/** What a check answers for. An object goes by its name, which the state and the program both know. */
function keysOf(one: Holding): string[] {
  const { kind, id, name, own } = one;
  if (kind === "extension") return (own ?? []).map((each) => keyOf({ ...one, id: each }));
  if (!id.startsWith("/subscriptions/")) return [`${kind} ${name}`];
  // Only a check that knows the stack's own resources can tell those of others.
  return kind === "group" && own ? [keyOf(one), `others in ${keyOf(one)}`] : [keyOf(one)];
}

class CheckProvider extends pulumi.ProviderResource {}

/**
 * The default provider would copy the whole stack file into the state. All checks share this one,
 * and so one process, in which a check that has passed answers for those after it.
 */
const provider = oncePerRun(() => new CheckProvider("pulumi-nodejs", "deletion-check"));

export interface DeletionCheckArgs {
  holdings: pulumi.Input<Holding[]>;
  existing?: pulumi.Input<Watched["existing"]>;
  /** Of the existing cluster: a path, or its text as a secret. */
  kubeconfig?: pulumi.Input<string>;
  /** What this very run has been permitted to delete, along with the check that watches it. */
  released?: Promise<Holding[]>;
}

export class DeletionCheck extends pulumi.CustomResource {
  constructor(name: string, args: DeletionCheckArgs, opts: pulumi.CustomResourceOptions) {
    const { holdings, existing, kubeconfig, released } = args;
    const content = { version: 1, stack: qualifiedStackName(), holdings, existing };
    const inputs = {
      __provider: PROVIDER_CODE,
      watched: pulumi.jsonStringify(content),
      keys: pulumi.output(holdings).apply((all) => all.flatMap(keysOf)),
      kubeconfig,
      released: released?.then((all) => all.flatMap(keysOf)),
    };
    super("pulumi-nodejs:dynamic/aks-nap-webhook:DeletionCheck", name, inputs, {
      ...opts,
      provider: provider(),
    });
  }
}
