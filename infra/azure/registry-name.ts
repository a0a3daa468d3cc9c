// Another name replaces a registry, and the provider deletes the old one first.
import type { Input, Resource } from "@pulumi/pulumi";
import { z } from "zod";
import { knownValue } from "../pulumi/inputs";
import { runError } from "../pulumi/run-error";
import { isSameName, partsOfId } from "../settings";
import { resourceManager } from "./caller";

export async function refuseTakenName(
  storedId: string | undefined,
  wanted: Input<string | undefined>,
  parent: Resource,
): Promise<void> {
  const [old, name] = [partsOfId(storedId ?? ""), await knownValue(wanted)];
  if (!storedId || !name || isSameName(old.name, name)) return;
  if (!(await isTaken(name, old.subscriptionId, parent))) return;
  throw runError(
    `Refused to replace the registry ${old.name}: the name ${name} is taken, and a registry's name ` +
      "is unique in all of Azure. Choose another, or undo the edit.",
  );
}

/** Only a definite answer counts: the user has confirmed the deletion. */
async function isTaken(name: string, subscriptionId: string, parent: Resource): Promise<boolean> {
  const path = `/subscriptions/${subscriptionId}/providers/Microsoft.ContainerRegistry/checkNameAvailability?api-version=2023-07-01`;
  const question = { name, type: "Microsoft.ContainerRegistry/registries" };
  return resourceManager(parent)
    .then((azure) => azure.post(path, question, z.object({ nameAvailable: z.boolean() })))
    .then(
      ({ nameAvailable }) => !nameAvailable,
      () => false,
    );
}
