// What the stack only looks up must exist, suit the cluster, and not be deleted by this very stack.
import type { GetResourceGroupResult } from "@pulumi/azure-native/resources";
import type { Resource } from "@pulumi/pulumi";
import { shellWord } from "../../../core/shell-word";
import { runError } from "../../pulumi/run-error";
import { existing, find, groupIdOf } from "../look-up";
import { checkHandover, refuseIfWithin } from "../guard/handover";
import { checkSubnet } from "./existing-subnet";
import type { Situation } from "../guard/situation";

/** Each setting that names an existing resource, with the type and the name of the stack's own. */
const HANDOVERS = [
  { setting: "subnetId", kind: "VirtualNetwork", loss: "network and its public address" },
  { setting: "identityId", kind: "UserAssignedIdentity", loss: "identity with its roles" },
  { setting: "logWorkspaceId", kind: "Workspace", loss: "workspace with its logs" },
] as const;

export async function checkEstate(situation: Situation, parent: Resource): Promise<void> {
  const { spec, past, mayReplaceCluster } = situation;
  const doomed = doomedGroups(situation);
  for (const setting of [
    "subnetId",
    "identityId",
    "privateDnsZoneId",
    "logWorkspaceId",
    "acrId",
  ] as const) {
    refuseIfWithin(doomed, setting, spec[setting]);
  }
  for (const { setting, kind, loss } of HANDOVERS) {
    // A new subnet replaces the cluster, and that refusal's token covers it.
    const isCovered = mayReplaceCluster || (setting === "subnetId" && !!past.cluster);
    const handover = { setting, id: spec[setting], kind, loss, isCovered };
    checkHandover(handover, past.stored, spec.replaceCluster);
  }
  await checkGroups(situation, parent);
  // A running cluster is not held up by what the network's owners have changed since.
  if (!past.cluster || mayReplaceCluster) await checkExisting(situation, parent);
}

/** The groups that a destroy deletes, or that this run may. */
function doomedGroups({ spec, past }: Situation): string[] {
  const own = spec.useExistingResourceGroup ? undefined : spec.resourceGroupName;
  return [own, past.group?.name, past.cluster?.nodeResourceGroup].flatMap((name) =>
    name ? [groupIdOf(past.subscriptionId, name)] : [],
  );
}

async function checkGroups(situation: Situation, parent: Resource): Promise<void> {
  const { spec, past } = situation;
  const create = (name: string): string =>
    `az group create --name ${shellWord(name)} --location ${spec.location ?? "REGION"}`;
  const another = `Make one for the disks: ${create(`${spec.clusterName ?? "cluster"}-disks`)}`;
  const groups = {
    diskResourceGroup: spec.diskResourceGroup,
    resourceGroupName: spec.useExistingResourceGroup ? spec.resourceGroupName : undefined,
  };
  for (const [setting, name] of Object.entries(groups)) {
    if (!name) continue;
    const id = groupIdOf(past.subscriptionId, name);
    const remedy = setting === "diskResourceGroup" ? another : "Choose another.";
    const group = await find<GetResourceGroupResult>("group", id, parent);
    if (!group) {
      throw runError(
        `${setting} names the group ${name}, which does not exist. Create it: ${create(name)}`,
      );
    }
    if (group.managedBy) {
      throw runError(
        `${setting} names the group ${name}, which Azure deletes with ${group.managedBy}. ${remedy}`,
      );
    }
    refuseIfWithin(doomedGroups(situation), setting, id, remedy);
  }
}

async function checkExisting({ spec }: Situation, parent: Resource): Promise<void> {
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
  if (spec.subnetId) await checkSubnet(spec.subnetId, spec, parent);
}
