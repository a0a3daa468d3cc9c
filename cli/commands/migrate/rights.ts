import { HOLD_RIGHTS, repairRights, type Right } from "../../operation/rights";
import { SNAPSHOT_GROUP as group } from "./claims";

/** Merging the new volume's terms is a repair. */
export const migrateRights = (journalNamespace: string): Right[] => [
  ...repairRights(journalNamespace),
  ...HOLD_RIGHTS,
  { resource: "persistentvolumeclaims", verbs: ["patch", "delete"] },
  { resource: "nodes", verbs: ["list"] },
  { resource: "events", verbs: ["list"] },
  { group: "storage.k8s.io", resource: "storageclasses", verbs: ["list"] },
  { group, resource: "volumesnapshots", verbs: ["list", "create", "delete"] },
  { group, resource: "volumesnapshotcontents", verbs: ["get", "list", "patch"] },
  { group, resource: "volumesnapshotclasses", verbs: ["get", "list", "create", "delete"] },
];
