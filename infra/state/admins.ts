// Who administers a NapCluster, and which of them only came to it by deploying.
import { z } from "zod";
import type { Naming, PriorState } from "./prior-state";
import { textOf, type StoredResource } from "./stored-resource";
import { TYPES } from "./types";

export const principalOf = (role: StoredResource): string => textOf(role, "principalId") ?? "";

/** An admin's role is named by object ID, so that listing a deployer under `admins` changes nothing. */
export const adminRoleName = (component: string, objectId: string): string =>
  `${component}-admin-${objectId}`;

const asAdmin: Naming = (component, role) => adminRoleName(component, principalOf(role));

/** The component's `made` holds the roles on disks, which `children` would add. */
export const rolesNamed = (prior: PriorState, naming: Naming): StoredResource[] =>
  prior.children(TYPES.role, naming).filter((role) => role.name.endsWith(naming("", role)));

export const adminRolesOf = (prior: PriorState): StoredResource[] => rolesNamed(prior, asAdmin);

const objectIds = z.array(z.string()).catch([]);

/** The admin roles of those who deployed while `admins` was unset. */
export function deployerRolesOf(prior: PriorState): StoredResource[] {
  const deployers = objectIds.parse(prior.child(TYPES.intent)?.outputs.deployers);
  return adminRolesOf(prior).filter((role) => deployers.includes(principalOf(role)));
}
