// Another name, group or region replaces a registry, and the provider deletes the old one first.
import type { RegistryArgs } from "@pulumi/azure-native/containerregistry";
import { log, type Resource } from "@pulumi/pulumi";
import { z } from "zod";
import { knownValue } from "../../pulumi/inputs";
import { textOf, type StoredResource } from "../../pulumi/prior-state";
import { runError } from "../../pulumi/run-error";
import { isSameName, partsOfId } from "../../settings";
import { resourceManager } from "../caller";
import { isSameValue } from "./fixed-properties";

/** Says so, and stops the run if the new name is taken. */
export async function checkRegistryMove(
  stored: StoredResource | undefined,
  inputs: RegistryArgs,
  parent: Resource,
): Promise<void> {
  if (!stored?.id) return;
  const old = partsOfId(stored.id);
  const [name, group, location] = await Promise.all(
    [inputs.registryName, inputs.resourceGroupName, inputs.location].map((input) =>
      knownValue(input),
    ),
  );
  const moves = [
    [old.name, name],
    [old.resourceGroupName, group],
    [textOf(stored, "location"), location],
  ];
  if (!moves.some(([from, to]) => to && !isSameValue(from, to))) return;
  if (name && !isSameName(old.name, name) && (await isTaken(name, old.subscriptionId, parent))) {
    throw runError(
      `Refused to replace the registry ${old.name}: the name ${name} is taken, and a registry's name ` +
        "is unique in all of Azure. Choose another, or undo the edit.",
    );
  }
  await log.warn(
    `This run deletes the registry ${old.name} with its images, and creates an empty one. To keep them, undo the edit.`,
    parent,
  );
}

/** Only a definite answer counts: the edit itself asks for the deletion. */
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
