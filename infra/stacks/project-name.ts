// A setting's key starts with the project's name. After a rename the old keys are passed over, and
// every setting would fall to its default.
import { isDeepStrictEqual } from "node:util";
import * as pulumi from "@pulumi/pulumi";
import { warn } from "../pulumi/findings";
import { field } from "../../core";
import { OWNER_LABEL, ownerLabelOf, SHIPPED_PROJECT } from "../names";
import type { StoredResource } from "../state/stored-resource";
import { runError } from "../pulumi/run-error";
import { storedResources } from "../state/stored-state";
import { isChanged, schema, type Settings } from "../settings";

export interface Project {
  name: string;
  stack: string;
  config: Record<string, string>;
  settings: Settings;
}

/** The settings that stand only under an earlier name: the shipped one, or one in the objects' label. */
export function strandedKeys(
  { name, stack, config, settings }: Project,
  stored: StoredResource[],
): string[] {
  const labels = stored.map(({ outputs }) => field(field(outputs.metadata, "labels"), OWNER_LABEL));
  const isEarlierName = (prefix: string): boolean =>
    prefix !== name && (prefix === SHIPPED_PROJECT || labels.includes(ownerLabelOf(prefix, stack)));
  return Object.keys(config).filter((key) => {
    const [prefix = "", rest] = key.split(":");
    const setting = schema.keyof().safeParse(rest).data;
    if (!setting || !isEarlierName(prefix) || isChanged(settings, setting)) return false;
    return !isDeepStrictEqual(config[key], config[`${name}:${setting}`] ?? "");
  });
}

export async function checkProjectName(settings: Settings): Promise<void> {
  const [name, stack, stored] = [pulumi.getProject(), pulumi.getStack(), await storedResources()];
  const keys = strandedKeys({ name, stack, settings, config: pulumi.runtime.allConfig() }, stored);
  if (keys.length === 0) return;
  const message =
    `The project is called ${name}, so these settings are passed over and fall to their defaults: ` +
    `${keys.join(", ")}. In Pulumi.${stack}.yaml, start each key with ${name}: instead.`;
  if (stored.some(({ id }) => id)) throw runError(`Refused to go on. ${message}`);
  warn(message);
}
