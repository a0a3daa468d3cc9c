// What is done or said when Azure fails a step, beyond the provider's own error.
import { setTimeout as sleep } from "node:timers/promises";
import * as pulumi from "@pulumi/pulumi";
import { shellWord } from "../../core/shell-word";
import { onFailure, resourceAt } from "../pulumi/hooks";
import { errorCodeOf, lacksNewRole } from "./errors";
import { leftBehind } from "./guard/left-behind";
import { TYPES } from "../state/types";

/** Waits of 1, 2, 4 and more seconds, up to 30, come to some seven minutes. */
const WHILE_ROLES_SPREAD = { retries: 18, longestWaitMs: 30_000 };

/** Options for a component of Azure resources. */
export function withFailureAdvice(
  opts?: pulumi.ComponentResourceOptions,
): pulumi.ComponentResourceOptions {
  const hook = onFailure("azure-failure", handle);
  const addHook: pulumi.ResourceTransformation = ({ type, props, opts: own }) =>
    type.startsWith("azure-native:") ? { props, opts: pulumi.mergeOptions(own, hook) } : undefined;
  return pulumi.mergeOptions(opts, { transformations: [addHook] });
}

async function handle(step: pulumi.ErrorHookArgs): Promise<boolean> {
  const { errors } = step;
  const resource = resourceAt(step.urn);
  if (lacksNewRole(errors[0]) && errors.length <= WHILE_ROLES_SPREAD.retries) {
    await pulumi.log.info("Waiting for the control plane's roles to take effect", resource);
    await sleep(Math.min(500 * 2 ** errors.length, WHILE_ROLES_SPREAD.longestWaitMs));
    return true;
  }
  const advice = adviceOn(step);
  if (advice) await pulumi.log.error(advice, resource);
  return false;
}

export function adviceOn(
  step: Pick<pulumi.ErrorHookArgs, "type" | "errors" | "newInputs" | "failedOperation">,
): string | undefined {
  const [error = ""] = step.errors;
  if (step.failedOperation === "delete") {
    return (
      "Azure did not delete it. Remove the cause that it gives, such as a lock, and run the " +
      "command again. To keep it instead, undo the edit and run pulumi up."
    );
  }
  if (lacksNewRole(error)) {
    return "The control plane's roles have not taken effect. If its identity has them, run pulumi up again.";
  }
  if (errorCodeOf(error) === "RoleAssignmentExists") return sameGrantAdvice(step.newInputs);
  const [, id] = /already existing resource '([^']+)'/.exec(error) ?? [];
  const verb = step.type === TYPES.role ? "role assignment" : "resource";
  return id && leftBehind("It", `az ${verb} delete --ids ${shellWord(id)}`);
}

function sameGrantAdvice(inputs: Record<string, unknown> = {}): string {
  const role = String(inputs.roleDefinitionId).split("/").at(-1);
  const flags = ["--assignee", inputs.principalId, "--role", role, "--scope", inputs.scope];
  return (
    "The identity has this role already, under another name, as after az aks update --attach-acr. " +
    "Delete that assignment, then run pulumi up at once, which grants the role again: " +
    `az role assignment delete ${flags.map(String).map(shellWord).join(" ")}`
  );
}
