import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../support/processes";

export const tokenIn = (output) => /replace-[0-9a-f]{8}/.exec(output)[0];

/** The first command in `text` that starts with `start`. It ends with its line, clause or code span. */
export function commandIn(text, start) {
  const at = text.indexOf(start);
  assert.ok(at >= 0, `no "${start}" in:\n${text}`);
  return text.slice(at).split(/\n|`|, |\. /)[0];
}

export const troubleshootingCommand = (start) =>
  commandIn(readFileSync(join(ROOT, "docs/troubleshooting.md"), "utf8"), start);

/** Any kill may hit the engine while it saves the state. Its error then gives no command. */
export const UNREADABLE_STATE = /^error: failed to load checkpoint: EOF$/m;
export const stateRemedy = () => troubleshootingCommand("find ~/.pulumi");

/** The errors of a failed command's summary, without the engine's closing remark. */
export function errorsIn(output) {
  const summary = output.slice(output.lastIndexOf("Diagnostics:"));
  return [...summary.matchAll(/^ +error: (.*)/gm)]
    .map(([, text]) => text)
    .filter((text) => !/^(preview|update) failed$/.test(text));
}

/** Changes a resource in Azure behind Pulumi's back. Returns the function that undoes it. */
export function changeInAzure(azure, kind, change) {
  const { id, state: before } = azure.ofKind(kind)[0];
  const after = structuredClone(before);
  change(after);
  azure.get(id).state = after;
  return () => (azure.get(id).state = before);
}

const WAYS_ON = [
  "pulumi cancel",
  "az resource delete",
  "az role assignment delete",
  "az group delete",
  "kubectl delete secret",
  "PULUMI_K8S_DELETE_UNREACHABLE",
];

/** Runs each command that a failed run's summary or the manual gives, once, and returns them. */
export async function followAdvice(stack, output) {
  const summary = output.slice(Math.max(0, output.lastIndexOf("Diagnostics:")));
  const commands = summary
    .split("\n")
    .flatMap((line) =>
      WAYS_ON.filter((start) => line.includes(start)).map((start) => commandIn(line, start)),
    );
  if (UNREADABLE_STATE.test(output)) commands.unshift(stateRemedy());
  for (const command of new Set(commands)) await stack.shell(command);
  return commands;
}

/** Gives a cluster's node resource group the disk of a claim, as the driver would. */
export function addVolumeDisk(azure, diskName, claim) {
  const tags = {
    "kubernetes.io-created-for-pvc-namespace": "shop",
    "kubernetes.io-created-for-pvc-name": claim,
  };
  const resourceGroupName = azure.ofKind("ManagedCluster")[0].state.nodeResourceGroup;
  return azure.add("Disk", { resourceGroupName, diskName, tags });
}
