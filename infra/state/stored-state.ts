// The stack's state as it was before this run. A program is otherwise told nothing about it.
import * as pulumi from "@pulumi/pulumi";
import pRetry from "p-retry";
import { z } from "zod";
import { messageOf } from "../../core";
import {
  askEngine,
  hasEngine,
  holdsSecret,
  oncePerRun,
  withSecretsUnwrapped,
} from "../pulumi/engine";
import { knownValue } from "../pulumi/inputs";
import { runError } from "../pulumi/run-error";
import { PriorState } from "./prior-state";
import { storedResource, type StoredResource } from "./stored-resource";
import { upgraded, withName } from "./upgrade";

const outputs = z
  .record(z.string(), z.unknown())
  .nullish()
  .transform((value) => value ?? {});
const wholeState = z.object({ outputs: z.record(z.string(), z.object({ outputs })) });

/** The engine saves the state while the program starts. In a folder, a read at that moment fails. */
const WHILE_IT_IS_SAVED = { retries: 5, minTimeout: 100 };

function unreadable(error: unknown): never {
  throw runError(
    `Cannot read the stack's state, so nothing can be checked: ${messageOf(error)}. ` +
      "Check that `pulumi stack export` works, and run the command again.",
  );
}

/** It does not show what `--refresh` has found in this run. */
export const storedResources = oncePerRun(async (): Promise<StoredResource[]> =>
  hasEngine() ? pRetry(read, WHILE_IT_IS_SAVED).catch(unreadable) : [],
);

/** The name by which Pulumi's commands find this stack. */
export function qualifiedStackName(): string {
  const [organization, stack] = [pulumi.getOrganization(), pulumi.getStack()];
  // A self-managed backend has this one organization, and its older layout takes only bare names.
  return organization === "organization"
    ? stack
    : `${organization}/${pulumi.getProject()}/${stack}`;
}

async function read(): Promise<StoredResource[]> {
  const stackName = qualifiedStackName();
  const state = wholeState.parse(await askEngine("readStackResourceOutputs", { stackName }));
  return upgraded(Object.entries(state.outputs).map(([urn, entry]) => entryOf(urn, entry.outputs)));
}

const entryOf = (urn: string, marked: Record<string, unknown>): StoredResource => ({
  ...storedResource(urn, withSecretsUnwrapped(marked)),
  secretOutputs: Object.keys(marked).filter((key) => holdsSecret(marked[key])),
});

/** Call it before the component registers its outputs, and let those wait for the result. */
export async function priorStateOf(component: pulumi.ComponentResource): Promise<PriorState> {
  const [all, urn = ""] = await Promise.all([storedResources(), knownValue(component.urn)]);
  const stored = all.find((resource) => resource.urn === urn);
  if (stored) return new PriorState(stored, all);
  const unstored = storedResource(urn, {});
  if (!all.some(({ type }) => type === unstored.type)) return new PriorState(unstored, all);
  // The engine has followed any alias, which the program could not do for one that is inherited.
  const answer = await askEngine("getResource", { urn }).catch(unreadable);
  const { state } = z.object({ state: outputs }).parse(answer);
  return new PriorState(withName(entryOf(urn, state), all), all);
}
