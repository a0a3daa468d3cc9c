// The kinds of access and protection that go when a setting is unset as a whole.
import { field } from "../../../core";
import { adminRolesOf, deployerRolesOf, principalOf, rolesNamed } from "../../state/admins";
import { byObjectName, type PriorState } from "../../state/prior-state";
import type { StoredResource } from "../../state/stored-resource";
import { TYPES } from "../../state/types";
import type { Found, Kind } from "../holding";

const PROTECTION = { lies: "in the settings", inUp: "always", inDestroy: "never" } as const;

/** Roles are named by whom they are for, and their token is that of their cluster. */
function ofCluster(prior: PriorState, roles: StoredResource[]): Found[] {
  const id = prior.child(TYPES.cluster)?.id;
  return id && roles.length > 0 ? [{ id, name: roles.map(principalOf).join(", ") }] : [];
}

export const limitsAddresses = (ranges: unknown): boolean =>
  Array.isArray(ranges) &&
  ranges.length > 0 &&
  !ranges.some((range) => String(range).endsWith("/0"));

export const retention: Kind = {
  ...PROTECTION,
  type: TYPES.workspace,
  find: (workspaces) =>
    workspaces.flatMap(({ id, outputs: { retentionInDays: days } }) =>
      id && typeof days === "number" ? [{ id: `${id} ${days}`, name: String(days) }] : [],
    ),
  // Without the setting, or with another workspace, the workspace itself is the loss.
  stays: ({ name }, { logRetentionDays = Infinity, logWorkspaceId }) =>
    !!logWorkspaceId || logRetentionDays >= Number(name),
  subject: ({ name }) => `the older logs, which the workspace has kept for ${name} days`,
  remedy: "undo the edit of logRetentionDays",
};

export const allowList: Kind = {
  ...PROTECTION,
  type: TYPES.cluster,
  find: (clusters) =>
    clusters.flatMap(({ id, name, outputs }) => {
      const ranges = field(outputs.apiServerAccessProfile, "authorizedIPRanges");
      return id && limitsAddresses(ranges) ? [{ id, name }] : [];
    }),
  stays: (_, { isApiOpen }) => !isApiOpen,
  subject: () => "the API server's allow-list, so that any address can reach it",
  remedy: "list its addresses in apiAllowList",
};

export const admins: Kind = {
  ...PROTECTION,
  type: TYPES.role,
  find(_, prior) {
    const deployers = deployerRolesOf(prior);
    return ofCluster(
      prior,
      adminRolesOf(prior).filter((role) => !deployers.includes(role)),
    );
  },
  stays: (_, wanted) => !!(wanted.admins ?? wanted.existingCluster),
  subject: ({ name }) => `the admin role of ${name}`,
  remedy: "set admins again",
};

export const access: Kind = {
  ...PROTECTION,
  type: TYPES.role,
  find: (_, prior) =>
    ofCluster(
      prior,
      rolesNamed(prior, (component, role) => `${component}-user-${principalOf(role)}`),
    ),
  stays: (_, wanted) => !!wanted.access?.length || !!wanted.existingCluster,
  subject: ({ name }) => `the access of ${name} to the cluster`,
  remedy: "set access again",
};

/** The value that every class has for a parameter, as it does where a setting gives it. */
function shared(parameter: string, classes: StoredResource[]): Found[] {
  const [first, ...others] = classes.map(({ outputs }) => field(outputs.parameters, parameter));
  const isShared = typeof first === "string" && others.every((value) => value === first);
  return isShared ? [{ id: first, name: first }] : [];
}

const OF_CLASSES = { ...PROTECTION, type: TYPES.storageClass, naming: byObjectName };

export const diskGroup: Kind = {
  ...OF_CLASSES,
  find: (classes, prior) =>
    shared("resourceGroup", classes.length > 0 ? classes : prior.children(TYPES.snapshotClass)),
  stays: (_, { diskResourceGroup }) => !!diskResourceGroup,
  subject: ({ name }) => `the disk group ${name}, so that new disks are deleted with the cluster`,
  remedy: "set diskResourceGroup again",
};

export const encryptionSet: Kind = {
  ...OF_CLASSES,
  find: (classes) => shared("diskEncryptionSetID", classes),
  stays: (_, { diskEncryptionSetId, storageClasses = [] }) =>
    !!diskEncryptionSetId ||
    storageClasses.some(({ parameters }) => parameters.diskEncryptionSetID),
  subject: ({ name }) => `the encryption of new disks with ${name}`,
  remedy: "set diskEncryptionSetId again",
};
