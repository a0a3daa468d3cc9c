import type { Right } from "../missing-rights";

/** Those without which a repair could not be finished. */
export const repairRights = (namespace: string): Right[] => [
  { resource: "persistentvolumes", verbs: ["get", "list", "create", "patch", "delete"] },
  { resource: "persistentvolumeclaims", verbs: ["get"] },
  { group: "storage.k8s.io", resource: "volumeattachments", verbs: ["list"] },
  { resource: "configmaps", namespace, verbs: ["get", "list", "create", "update", "delete"] },
];
