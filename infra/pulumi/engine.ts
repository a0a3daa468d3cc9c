// What only Pulumi's engine can do. Under Pulumi's mocks, as in the offline plan, there is none.
import * as pulumi from "@pulumi/pulumi";
import { ResourceInvokeRequest } from "@pulumi/pulumi/proto/resource_pb";
import { Struct } from "google-protobuf/google/protobuf/struct_pb";
import { field } from "../../core";
import { runError } from "./run-error";

export const hasEngine = (): boolean =>
  "registerResourceHook" in (pulumi.runtime.getMonitor() ?? {});

/** Computes a value once for each run. One process may have several, with Pulumi's Automation API. */
export function oncePerRun<T>(compute: () => T): () => T {
  const values = new WeakMap<object, T>();
  return () => {
    const run = pulumi.runtime.getMonitor() ?? compute;
    const value = values.get(run) ?? compute();
    values.set(run, value);
    return value;
  };
}

/** Outputs whose `apply` may still make resources. Whoever must see every resource waits for these. */
export const lateCreations = oncePerRun((): unknown[] => []);

/**
 * Calls a function of the engine's own, and returns JSON in which secrets are marked. Not through
 * `runtime.invoke`, which would try to load every resource that the answer refers to.
 */
export async function askEngine(name: string, args: Record<string, string>): Promise<unknown> {
  const request = new ResourceInvokeRequest()
    .setTok(`pulumi:pulumi:${name}`)
    .setArgs(Struct.fromJavaScript(args));
  const done = pulumi.runtime.rpcKeepAlive();
  return new Promise((resolve, reject) => {
    pulumi.runtime
      .getMonitor()
      ?.invoke(request, (error, response) =>
        error ? reject(error) : resolve(response.getReturn()?.toJavaScript()),
      );
  }).finally(done);
}

export const holdsSecret = (value: unknown): boolean =>
  JSON.stringify(value).includes(pulumi.runtime.specialSecretSig);

export const withSecretsUnwrapped = (value: object): Record<string, unknown> =>
  JSON.parse(JSON.stringify(value, unwrapSecret));

function unwrapSecret(_key: string, value: unknown): unknown {
  const { specialSigKey, specialSecretSig } = pulumi.runtime;
  return field(value, specialSigKey) === specialSecretSig ? field(value, "value") : value;
}

/**
 * The oldest engine that is known to resume a replacement safely. 3.260 creates the new resource and
 * then deletes the old entry, which has the same ID (pulumi/pulumi#24588).
 */
export const OLDEST_TO_REPLACE = "3.277.0";

export async function requireEngineToReplace(): Promise<void> {
  await pulumi.requirePulumiVersion(`>=${OLDEST_TO_REPLACE}`).catch(() => {
    throw runError(
      `Replacing a cluster, or finishing its replacement, needs Pulumi ${OLDEST_TO_REPLACE} or later: ` +
        "an older one may delete the new cluster too. Upgrade Pulumi, and run the command again.",
    );
  });
}
