// The stack's state as it was before this run. A program is otherwise told nothing about it.
import * as pulumi from "@pulumi/pulumi";
import { ResourceInvokeRequest } from "@pulumi/pulumi/proto/resource_pb";
import { Struct } from "google-protobuf/google/protobuf/struct_pb";
import pRetry from "p-retry";
import { z } from "zod";
import { field, messageOf } from "../../core";
import { hasEngine } from "./hooks";
import { knownValue } from "./inputs";
import { runError } from "./run-error";

export interface StoredResource {
  /** The types of its parents and its own, joined by `$`. */
  lineage: string;
  type: string;
  name: string;
  outputs: Record<string, unknown>;
}

const answer = z.object({
  outputs: z.record(
    z.string(),
    z.object({ type: z.string(), outputs: z.record(z.string(), z.unknown()).nullish() }),
  ),
});

function partsOf(urn: string): { lineage: string; name: string } {
  const [, , lineage = "", ...name] = urn.split("::");
  return { lineage, name: name.join("::") };
}

/** The engine saves the state while the program starts. In a folder, a read at that moment fails. */
const WHILE_IT_IS_SAVED = { retries: 5, minTimeout: 100 };

const states = new WeakMap<object, Promise<StoredResource[]>>();

/** Read once for each run. It does not show what `--refresh` has found in this run. */
export function storedResources(): Promise<StoredResource[]> {
  const monitor = pulumi.runtime.getMonitor();
  if (!monitor || !hasEngine()) return Promise.resolve([]);
  const state =
    states.get(monitor) ??
    pRetry(() => read(monitor), WHILE_IT_IS_SAVED).catch((error: unknown) => {
      throw runError(
        `Cannot read the stack's state, so nothing can be checked: ${messageOf(error)}. ` +
          "Check that `pulumi stack export` works, and run the command again.",
      );
    });
  states.set(monitor, state);
  return state;
}

/** A component's own entry and those of its children, which are all named after it. */
export async function storedUnder(component: pulumi.Resource): Promise<StoredResource[]> {
  const [all, urn] = await Promise.all([storedResources(), knownValue(component.urn)]);
  const own = partsOf(urn ?? "");
  return all.filter(
    ({ lineage, name }) =>
      `${lineage}$`.startsWith(`${own.lineage}$`) && `${name}-`.startsWith(`${own.name}-`),
  );
}

export const ofKind = (resources: StoredResource[], kind: string): StoredResource[] =>
  resources.filter(({ type }) => type.endsWith(`:${kind}`));

export function textOf(resource: StoredResource | undefined, key: string): string | undefined {
  const value = resource?.outputs[key];
  return typeof value === "string" ? value : undefined;
}

type Monitor = NonNullable<ReturnType<typeof pulumi.runtime.getMonitor>>;

/** Not through `runtime.invoke`, which would try to load every resource that an output refers to. */
async function read(monitor: Monitor): Promise<StoredResource[]> {
  const [organization, stack] = [pulumi.getOrganization(), pulumi.getStack()];
  // A self-managed backend has this one organization, and its older layout takes only bare names.
  const stackName =
    organization === "organization" ? stack : `${organization}/${pulumi.getProject()}/${stack}`;
  const request = new ResourceInvokeRequest()
    .setTok("pulumi:pulumi:readStackResourceOutputs")
    .setArgs(Struct.fromJavaScript({ stackName }));
  const done = pulumi.runtime.rpcKeepAlive();
  const reply = await new Promise((resolve, reject) => {
    monitor.invoke(request, (error, response) =>
      error ? reject(error) : resolve(response.getReturn()?.toJavaScript()),
    );
  }).finally(done);
  const { outputs } = answer.parse(JSON.parse(JSON.stringify(reply, unwrapSecret)));
  return Object.entries(outputs).map(([urn, resource]) => ({
    ...partsOf(urn),
    type: resource.type,
    outputs: resource.outputs ?? {},
  }));
}

function unwrapSecret(_key: string, value: unknown): unknown {
  const { specialSigKey, specialSecretSig } = pulumi.runtime;
  return field(value, specialSigKey) === specialSecretSig ? field(value, "value") : value;
}
