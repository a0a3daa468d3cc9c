import type { RoleAssignment } from "@pulumi/azure-native/authorization";
import { getResourceGroup } from "@pulumi/azure-native/resources";
import * as pulumi from "@pulumi/pulumi";
import { shellWord } from "../../../core/shell-word";
import { shortHash } from "../../names";
import { textOf, type PriorState, type StoredResource } from "../../pulumi/prior-state";
import { runError } from "../../pulumi/run-error";
import { isSameName, partsOfId } from "../../settings";
import { tryToFind } from "../look-up";
import { grant } from "../roles";
import { TYPES } from "../types";

export interface DiskGroupArgs {
  groupName: pulumi.Input<string> | undefined;
  /** The control plane's identity, which makes and attaches the disks. */
  principalId: () => pulumi.Input<string>;
  prior: Promise<PriorState>;
}

interface DiskGroup {
  id: string;
  /** A digest of the stored role, where Azure no longer has it. */
  lostRole?: string;
}

const roleName = (component: string, groupId: string): string =>
  `${component}-disks-${shortHash(partsOfId(groupId).resourceGroupName.toLowerCase())}`;

const scopeOf = (role: StoredResource): string => textOf(role, "scope") ?? "";

/**
 * Lets the control plane manage the disk group. A group that the setting named earlier keeps its
 * role for as long as it exists, because its disks could not be attached without it.
 */
export function grantDiskGroups(
  name: string,
  { groupName, principalId, prior }: DiskGroupArgs,
  parent: pulumi.Resource,
): pulumi.Output<RoleAssignment[]> {
  const current = pulumi
    .output(groupName)
    .apply(async (resourceGroupName) =>
      resourceGroupName ? [(await getResourceGroup({ resourceGroupName }, { parent })).id] : [],
    );
  const earlier = prior.then(async (state) => {
    const roles = state.children(TYPES.role, (component, role) =>
      roleName(component, scopeOf(role)),
    );
    return (await Promise.all(roles.map((role) => groupOf(role, parent)))).flat();
  });
  return pulumi.all([earlier, current]).apply(([kept, ids]) => {
    const added = ids.filter((id) => !kept.some((group) => isSameName(group.id, id)));
    const groups: DiskGroup[] = [...kept, ...added.map((id) => ({ id }))];
    return groups.map(({ id, lostRole }) => {
      // A group that is deleted takes its roles along. A new description has Pulumi make it again.
      const description = lostRole && `Granted again (${lostRole})`;
      const options = lostRole
        ? { replaceOnChanges: ["description"], deleteBeforeReplace: true }
        : { ignoreChanges: ["description"] };
      return grant(
        roleName(name, id),
        { role: "contributor", scope: id, principalId: principalId(), description },
        { parent, ...options },
      );
    });
  });
}

/** The group of a stored role, unless Azure says that it is gone. */
async function groupOf(role: StoredResource, parent: pulumi.Resource): Promise<DiskGroup[]> {
  const id = scopeOf(role);
  const { found, noAnswer } = await tryToFind<{ id: string }>("group", id, parent);
  if (noAnswer && !noAnswer.isDenied) throw runError(noAnswer.message);
  if (noAnswer) {
    await pulumi.log.warn(
      `Azure does not say whether the disk group ${partsOfId(id).name} still exists, so its role is ` +
        `kept. If the group has been deleted, run this after the next up: pulumi state delete ${shellWord(role.urn)} --yes`,
      parent,
    );
    return [{ id }];
  }
  if (!found) return [];
  const live = await tryToFind("role", role.id ?? "", parent);
  return [
    { id: found.id, lostRole: live.found || live.noAnswer ? undefined : shortHash(role.outputs) },
  ];
}
