import { getResourceGroup } from "@pulumi/azure-native/resources";
import * as pulumi from "@pulumi/pulumi";
import { shortHash } from "../../names";
import { partsOfId } from "../../settings";
import { ofKind, textOf, type StoredResource } from "../../pulumi/stored-state";
import { find } from "../look-up";
import { grant } from "../roles";

export interface DiskGroupArgs {
  groupName: pulumi.Input<string> | undefined;
  /** The control plane's identity, which makes and attaches the disks. */
  principalId: () => pulumi.Input<string>;
  stored: Promise<StoredResource[]>;
}

/**
 * Lets the control plane manage the disk group. A group that the setting named earlier keeps its
 * role for as long as it exists, because its disks could not be attached without it.
 */
export function grantDiskGroups(
  name: string,
  { groupName, principalId, stored }: DiskGroupArgs,
  parent: pulumi.Resource,
): pulumi.Output<pulumi.Resource[]> {
  const prefix = `${name}-disks-`;
  const current = pulumi
    .output(groupName)
    .apply(async (resourceGroupName) =>
      resourceGroupName ? [(await getResourceGroup({ resourceGroupName }, { parent })).id] : [],
    );
  const earlier = stored.then(async (resources) => {
    const scopes = ofKind(resources, "RoleAssignment")
      .filter((role) => role.name.startsWith(prefix))
      .flatMap((role) => textOf(role, "scope") ?? []);
    const groups = await Promise.all(scopes.map((id) => find<{ id: string }>("group", id, parent)));
    return groups.flatMap((group) => group?.id ?? []);
  });
  return pulumi.all([earlier, current]).apply((lists) => {
    const nameOf = (id: string): string =>
      prefix + shortHash(partsOfId(id).resourceGroupName.toLowerCase());
    const scopes = new Map(lists.flat().map((id) => [nameOf(id), id]));
    return [...scopes].map(([roleName, scope]) =>
      grant(roleName, { role: "contributor", scope, principalId: principalId() }, { parent }),
    );
  });
}
