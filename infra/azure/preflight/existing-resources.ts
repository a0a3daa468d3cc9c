// What the stack only looks up must exist, suit the cluster, and not be deleted by this very stack.
import type { GetResourceGroupResult } from "@pulumi/azure-native/resources";
import type { Resource } from "@pulumi/pulumi";
import { messageOf } from "../../../core";
import { shellWord } from "../../../core/shell-word";
import { error, type Finding } from "../../pulumi/findings";
import { groupIdOf, isSameName, partsOfId, stackTags } from "../../settings";
import type { Facts } from "../guard/facts";
import { isSameValue } from "../guard/fixed-properties";
import { doesNotExist, existing, find, tryToFind } from "../look-up";
import { checkEarlierDisks } from "./earlier-disks";
import { checkSubnet } from "./existing-subnet";
import type { Preflight } from "./preflight";

export async function checkExistingResources(run: Preflight, parent: Resource): Promise<Finding[]> {
  const { facts, isNew } = run;
  const checks = [
    checkGroup("diskResourceGroup", facts, parent),
    checkGroup("resourceGroupName", facts, parent),
    checkEncryptionSet(facts, parent),
    // A running cluster is not held up by what the network's owners have changed since.
    ...(isNew
      ? [
          ...checkNamed(run, parent),
          checkNodeSubnet(facts, parent),
          checkEarlierDisks(facts, parent),
        ]
      : []),
  ];
  const settled = checks.map((check) => check.catch((cause: unknown) => [error(messageOf(cause))]));
  return (await Promise.all(settled)).flat();
}

async function checkGroup(
  setting: "diskResourceGroup" | "resourceGroupName",
  facts: Facts,
  parent: Resource,
): Promise<Finding[]> {
  const { spec } = facts;
  const shared = spec.useExistingResourceGroup ? spec.resourceGroupName : undefined;
  const name = setting === "diskResourceGroup" ? spec.diskResourceGroup : shared;
  if (!name) return [];
  const id = groupIdOf(facts.subscriptionId, name);
  const group = await find<GetResourceGroupResult>("group", id, parent);
  const fault = faultOfGroup({ setting, name }, group, facts);
  return fault ? [error(fault)] : [];
}

function faultOfGroup(
  { setting, name }: { setting: string; name: string },
  group: GetResourceGroupResult | undefined,
  facts: Facts,
): string | undefined {
  const { location = "REGION", clusterName = "cluster" } = facts.spec;
  const create = (each: string): string =>
    `az group create --name ${shellWord(each)} --location ${location}`;
  const remedy =
    setting === "diskResourceGroup"
      ? `Make one for the disks: ${create(`${clusterName}-disks`)}`
      : "Choose another.";
  const named = `${setting} names the group ${name}`;
  if (!group) return `${named}, which does not exist. Create it: ${create(name)}`;
  if (group.managedBy) return `${named}, which Azure deletes with ${group.managedBy}. ${remedy}`;
  return setting === "diskResourceGroup" && isOfAnotherStack(group, facts)
    ? `${named}, whose tag project says that another stack has made it, and would delete it. ${remedy}\nIf no stack has made it, remove that tag.`
    : undefined;
}

/** Another stack's state cannot be read, so this goes by the tag that a stack gives its own group. */
const isOfAnotherStack = ({ name, tags }: GetResourceGroupResult, { spec }: Facts): boolean =>
  tags?.project === stackTags("").project && !isSameName(name, spec.resourceGroupName);

/** The driver would find either fault only at the first PVC. */
async function checkEncryptionSet({ spec }: Facts, parent: Resource): Promise<Finding[]> {
  const { diskEncryptionSetId: id, location } = spec;
  if (!id) return [];
  const { found, noAnswer } = await tryToFind<{ location: string }>("encryptionSet", id, parent);
  if (noAnswer) return [];
  if (!found) return [error(doesNotExist("diskEncryptionSetId", id))];
  if (!location || isSameValue(found.location, location)) return [];
  return [
    error(
      `diskEncryptionSetId names a set in ${found.location}, and a disk can use only one in its own region. Name one in ${location}.`,
    ),
  ];
}

function checkNamed({ facts: { spec }, planned }: Preflight, parent: Resource): Promise<[]>[] {
  const named = [
    ["identity", "identityId", spec.identityId],
    // With an identity that has its roles, the deployer needs no right on the zone.
    ["zone", "privateDnsZoneId", spec.identityId ? undefined : spec.privateDnsZoneId],
    ["workspace", "logWorkspaceId", spec.logWorkspaceId],
    ["registry", "acrId", planned?.acrId],
    ["metricsWorkspace", "monitoring.workspaceId", planned?.monitoring?.workspaceId],
  ] as const;
  return named.flatMap(([kind, setting, id]) =>
    id ? existing(kind, { setting, id }, parent).then((): [] => []) : [],
  );
}

async function checkNodeSubnet(
  { spec, subscriptionId }: Facts,
  parent: Resource,
): Promise<Finding[]> {
  if (!spec.subnetId) return [];
  const ofSubnet = partsOfId(spec.subnetId).subscriptionId;
  if (isSameName(ofSubnet, subscriptionId)) return checkSubnet(spec.subnetId, spec, parent);
  return [
    error(
      `subnetId is in the subscription ${ofSubnet}, and AKS takes a subnet only in the cluster's own, ` +
        `${subscriptionId}. Name a subnet there, or run: pulumi config set azure-native:subscriptionId ${ofSubnet}`,
    ),
  ];
}
