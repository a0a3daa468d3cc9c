// Azure keeps what an update leaves out, so removing an override turns nothing off.
import type { Resource } from "@pulumi/pulumi";
import { warn } from "../../pulumi/findings";
import { field } from "../../../core";
import { knownValue } from "../../pulumi/inputs";
import { isMap } from "../../pulumi/merge";
import type { Facts } from "../guard/facts";

/** The path of each value. A list is one value, and so is an Output. */
export function pathsOf(overrides: Record<string, unknown>): string[][] {
  return Object.entries(overrides).flatMap(([key, value]) => {
    return isMap(value) ? pathsOf(value).map((path) => [key, ...path]) : [[key]];
  });
}

/** Turning such a feature off unasked could take away a protection, so the run only says it. */
export async function warnOfRemovedOverrides(
  inputs: object,
  { prior, cluster }: Facts,
  parent: Resource,
): Promise<void> {
  for (const path of prior.overridden ?? []) {
    const [key = "", ...rest] = path;
    const declared = await knownValue({ value: field(inputs, key) });
    // An update sends the tags whole.
    if (!declared || key === "tags" || rest.reduce(field, declared.value) !== undefined) continue;
    const kept = path.reduce<unknown>(field, cluster);
    if (!kept) continue;
    warn(
      `clusterOverrides no longer sets ${path.join(".")}, and Azure keeps it as it is. ` +
        `To change that, set it ${kept === true ? "to false" : "to another value"} in clusterOverrides and run pulumi up.`,
      parent,
    );
  }
}
