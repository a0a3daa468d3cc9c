// The control plane's roles on the disk group and on the encryption set. One that a setting named
// earlier keeps its role for as long as it exists, because its disks could not be attached without it.
import type { RoleAssignment } from "@pulumi/azure-native/authorization";
import { getResourceGroup } from "@pulumi/azure-native/resources";
import * as pulumi from "@pulumi/pulumi";
import { warn } from "../../pulumi/findings";
import { shellWord } from "../../../core/shell-word";
import { shortHash } from "../../names";
import { type PriorState } from "../../state/prior-state";
import { textOf, type StoredResource } from "../../state/stored-resource";
import { runError } from "../../pulumi/run-error";
import { groupIdOf, isSameName, partsOfId } from "../../settings";
import { ROLE_ASSIGNMENTS, tryToFind } from "../look-up";
import { grant } from "../roles";
import { TYPES } from "../../state/types";

export interface DiskRoleArgs {
  groupName: pulumi.Input<string> | undefined;
  encryptionSetId: pulumi.Input<string> | undefined;
  /** The control plane's identity, which makes and attaches the disks. */
  principalId: () => pulumi.Input<string>;
  prior: Promise<PriorState>;
}

interface Scope {
  id: string;
  /** A digest of the stored role, where Azure no longer has it. */
  lostRole?: string;
}

function isGroup(id: string): boolean {
  const { subscriptionId, resourceGroupName } = partsOfId(id);
  return isSameName(id, groupIdOf(subscriptionId, resourceGroupName));
}

const roleName = (component: string, id: string): string =>
  isGroup(id)
    ? `${component}-disks-${shortHash(partsOfId(id).resourceGroupName.toLowerCase())}`
    : `${component}-encryption-${shortHash(id.toLowerCase())}`;

const scopeOf = (role: StoredResource): string => textOf(role, "scope") ?? "";

export function grantDiskRoles(
  name: string,
  { groupName, encryptionSetId, principalId, prior }: DiskRoleArgs,
  parent: pulumi.Resource,
): pulumi.Output<RoleAssignment[]> {
  const current = pulumi
    .all([groupName, encryptionSetId])
    .apply(async ([resourceGroupName, setId]) => {
      const group =
        resourceGroupName && (await getResourceGroup({ resourceGroupName }, { parent })).id;
      return [group, setId].flatMap((id) => id || []);
    });
  const earlier = prior.then(async (state) => {
    const roles = state.children(TYPES.role, (component, role) =>
      roleName(component, scopeOf(role)),
    );
    const scopes = [
      ...roles.map((role) => ifStillThere(role, parent)),
      ...recordedScopes(state, roles).map((id) => ifFound(id, parent)),
    ];
    return (await Promise.all(scopes)).flat();
  });
  return pulumi.all([earlier, current]).apply(([kept, ids]) => {
    const added = ids.filter((id) => !kept.some((scope) => isSameName(scope.id, id)));
    const scopes: Scope[] = [...kept, ...added.map((id) => ({ id }))];
    return scopes.map(({ id, lostRole }) => {
      // What is deleted takes its roles along. A new description has Pulumi make the role again.
      const description = lostRole && `Granted again (${lostRole})`;
      const options = lostRole
        ? { replaceOnChanges: ["description"], deleteBeforeReplace: true }
        : { ignoreChanges: ["description"] };
      const role = isGroup(id) ? "contributor" : "reader";
      return grant(
        roleName(name, id),
        { role, scope: id, principalId: principalId(), description },
        { parent, ...options },
      );
    });
  });
}

const kindOf = (id: string): "group" | "encryptionSet" => (isGroup(id) ? "group" : "encryptionSet");

/** A destroy that was stopped has deleted the roles, but not the component's record of them. */
const recordedScopes = (state: PriorState, stored: StoredResource[]): string[] =>
  [state.record.made ?? []]
    .flat()
    .map(String)
    .filter((id) => ROLE_ASSIGNMENTS.test(id) && !stored.some((role) => isSameName(role.id, id)))
    .map((id) => id.split(ROLE_ASSIGNMENTS)[0] ?? "");

/** A scope that Azure will not show is one whose role the user was told to forget. */
async function ifFound(id: string, parent: pulumi.Resource): Promise<Scope[]> {
  const { found, noAnswer } = await tryToFind(kindOf(id), id, parent);
  if (noAnswer && !noAnswer.isDenied) throw runError(noAnswer.message);
  return found ? [{ id }] : [];
}

/** The scope of a stored role, unless Azure says that it is gone. */
async function ifStillThere(role: StoredResource, parent: pulumi.Resource): Promise<Scope[]> {
  const id = scopeOf(role);
  const { found, noAnswer } = await tryToFind(kindOf(id), id, parent);
  if (noAnswer && !noAnswer.isDenied) throw runError(noAnswer.message);
  if (noAnswer) {
    warn(
      `Azure does not say whether ${id} still exists, so its role is kept. If it has been deleted, ` +
        `run this after the next up: pulumi state delete ${shellWord(role.urn)} --target-dependents --yes`,
      parent,
    );
    return [{ id }];
  }
  if (!found) return [];
  const live = await tryToFind("role", role.id ?? "", parent);
  return [{ id, lostRole: live.found || live.noAnswer ? undefined : shortHash(role.outputs) }];
}
