// Every setting, gathered from its topic.
import type { z } from "zod";
import { differsFromDefault, pick, shapeOf, type Fields, type Setting } from "./setting";
import type { Topic } from "./topic";
import { cluster, clusterFields } from "./topics/cluster";
import { diskFields, disks } from "./topics/disks";
import { existingCluster, existingFields } from "./topics/existing-cluster";
import { fix, fixFields } from "./topics/fix";
import { logFields, logs } from "./topics/logs";
import { monitoring, monitoringFields } from "./topics/monitoring";
import { network, networkFields } from "./topics/network";
import { nodeFields, nodes } from "./topics/nodes";
import { people, peopleFields } from "./topics/people";
import { registry, registryFields } from "./topics/registry";
import { stack, stackFields } from "./topics/stack";
import { systemPool, systemPoolFields } from "./topics/system-pool";
import { upgradeFields, upgrades } from "./topics/upgrades";
import type { admin, maintenanceWindow } from "./values/azure-values";
import { object } from "./values/basic";

export const TOPICS: Topic[] = [
  cluster,
  systemPool,
  upgrades,
  people,
  network,
  logs,
  monitoring,
  registry,
  nodes,
  disks,
  fix,
  existingCluster,
  stack,
];

/** The settings that are options of NapCluster. */
export const NAP_CLUSTER_FIELDS = {
  ...clusterFields,
  ...systemPoolFields,
  ...upgradeFields,
  ...peopleFields,
  ...networkFields,
  ...logFields,
  ...pick(diskFields, ["diskResourceGroup", "diskEncryptionSetId"]),
  ...pick(stackFields, ["protect", "replaceCluster", "confirmDeletion"]),
};

export const FIELDS = {
  ...NAP_CLUSTER_FIELDS,
  ...monitoringFields,
  ...registryFields,
  ...nodeFields,
  ...diskFields,
  ...fixFields,
  ...existingFields,
  ...stackFields,
};

export const schema = object(shapeOf(FIELDS));

export type Settings = z.output<typeof schema> & {
  /** Unset, it is true on the stack's own cluster and false on an existing one. */
  installCertManager: boolean;
};
export type Admin = z.output<typeof admin>;
export type MaintenanceWindow = z.output<typeof maintenanceWindow>;

export function keysOf<F extends Fields>(
  fields: F,
  has?: (setting: Setting) => unknown,
): (keyof F & string)[];
export function keysOf(fields: Fields, has: (setting: Setting) => unknown = Boolean): string[] {
  return Object.entries(fields).flatMap(([key, setting]) => (has(setting) ? [key] : []));
}

export const SECRET_KEYS: readonly string[] = keysOf(FIELDS, ({ isSecret }) => isSecret);

export const isChanged = (settings: Settings, key: keyof Settings): boolean =>
  differsFromDefault(FIELDS[key], settings[key]);
