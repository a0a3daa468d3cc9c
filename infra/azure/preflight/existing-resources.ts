// What the stack only looks up must exist, suit the cluster, and not be deleted by this very stack.
import type { GetResourceGroupResult } from "@pulumi/azure-native/resources";
import { log, type Resource } from "@pulumi/pulumi";
import { z } from "zod";
import { shellWord } from "../../../core/shell-word";
import { runError } from "../../pulumi/run-error";
import { isSameName, partsOfId, stackTags } from "../../settings";
import { resourceManager } from "../caller";
import type { Facts } from "../guard/facts";
import { isSameValue } from "../guard/fixed-properties";
import { doomedGroups, ifWithin } from "../guard/handover";
import { groupIdOf } from "../ids";
import { existing, find, tryToFind } from "../look-up";
import { checkSubnet } from "./existing-subnet";

/** `isNew`: this run may create a cluster. */
export async function checkExistingResources(
  facts: Facts,
  isNew: boolean,
  parent: Resource,
): Promise<void> {
  const { spec } = facts;
  const shared = spec.useExistingResourceGroup ? spec.resourceGroupName : undefined;
  if (spec.diskResourceGroup) {
    const group = await checkGroup("diskResourceGroup", spec.diskResourceGroup, facts, parent);
    if (!isSameName(group.name, shared)) await warnIfOfAStack(group, parent);
  }
  if (shared) await checkGroup("resourceGroupName", shared, facts, parent);
  if (spec.diskEncryptionSetId)
    await checkEncryptionSet(spec.diskEncryptionSetId, spec.location, parent);
  // A running cluster is not held up by what the network's owners have changed since.
  if (isNew) await checkNamed(facts, parent);
}

async function checkGroup(
  setting: "diskResourceGroup" | "resourceGroupName",
  name: string,
  facts: Facts,
  parent: Resource,
): Promise<GetResourceGroupResult> {
  const { location = "REGION", clusterName = "cluster" } = facts.spec;
  const create = (each: string): string =>
    `az group create --name ${shellWord(each)} --location ${location}`;
  const remedy =
    setting === "diskResourceGroup"
      ? `Make one for the disks: ${create(`${clusterName}-disks`)}`
      : "Choose another.";
  const id = groupIdOf(facts.subscriptionId, name);
  const group = await find<GetResourceGroupResult>("group", id, parent);
  const named = `${setting} names the group ${name}`;
  if (!group) throw runError(`${named}, which does not exist. Create it: ${create(name)}`);
  if (group.managedBy)
    throw runError(`${named}, which Azure deletes with ${group.managedBy}. ${remedy}`);
  const refusal = ifWithin(doomedGroups(facts), { setting, id }, remedy);
  if (refusal) throw runError(`${refusal.cause} ${refusal.remedy}`);
  return group;
}

/** The driver would find either fault only at the first claim. */
async function checkEncryptionSet(
  id: string,
  location: string | undefined,
  parent: Resource,
): Promise<void> {
  const { found, noAnswer } = await tryToFind<{ location: string }>("encryptionSet", id, parent);
  if (noAnswer) return;
  if (!found)
    throw runError(
      `diskEncryptionSetId names ${id}, which does not exist. Check it with az resource show --ids.`,
    );
  if (!location || isSameValue(found.location, location)) return;
  throw runError(
    `diskEncryptionSetId names a set in ${found.location}, and a disk can use only one in its own region. Name one in ${location}.`,
  );
}

/** Another stack's state cannot be read, so this goes by what such a stack leaves in Azure. */
async function warnIfOfAStack(group: GetResourceGroupResult, parent: Resource): Promise<void> {
  const path = `${group.id}/providers/Microsoft.ContainerService/managedClusters?api-version=2025-09-01`;
  const [cluster] = await resourceManager(parent)
    .then((azure) => azure.list(path, z.object({ name: z.string() })))
    .catch(() => []);
  const hasOurTag = group.tags?.project === stackTags("").project;
  if (!cluster && !hasOurTag) return;
  const sign = cluster
    ? `holds the cluster ${cluster.name}`
    : "has the tags of a stack's own group";
  await log.warn(
    `diskResourceGroup names ${group.name}, which ${sign}. If another stack made that group, its ` +
      "pulumi destroy deletes this cluster's disks. Give the disks a group that no stack made.",
    parent,
  );
}

async function checkNamed({ spec, subscriptionId }: Facts, parent: Resource): Promise<void> {
  const named = [
    ["identity", "identityId"],
    ["zone", "privateDnsZoneId"],
    ["workspace", "logWorkspaceId"],
  ] as const;
  for (const [kind, setting] of named) {
    const id = spec[setting];
    // With an identity that has its roles, the deployer needs no right on the zone.
    if (id && !(kind === "zone" && spec.identityId)) await existing(kind, { setting, id }, parent);
  }
  if (!spec.subnetId) return;
  const ofSubnet = partsOfId(spec.subnetId).subscriptionId;
  if (!isSameName(ofSubnet, subscriptionId)) {
    throw runError(
      `subnetId is in the subscription ${ofSubnet}, and AKS takes a subnet only in the cluster's own, ` +
        `${subscriptionId}. Name a subnet there, or run: pulumi config set azure-native:subscriptionId ${ofSubnet}`,
    );
  }
  await checkSubnet(spec.subnetId, spec, parent);
}
