import type { Api } from "../read/api";
import { missingRights, type Right } from "./missing-rights";
import { say } from "../output/print";
import { OTHER_NAMESPACE } from "./journal";

const ADMISSION = "admissionregistration.k8s.io";

/** To hold pods down, evict them, and wake their controllers. */
export const HOLD_RIGHTS: Right[] = [
  {
    group: ADMISSION,
    resource: "validatingadmissionpolicies",
    verbs: ["get", "list", "create", "delete"],
  },
  {
    group: ADMISSION,
    resource: "validatingadmissionpolicybindings",
    verbs: ["get", "create", "delete"],
  },
  { resource: "persistentvolumeclaims", verbs: ["list", "create"] },
  { resource: "pods", verbs: ["list"] },
  { resource: "pods", subresource: "eviction", verbs: ["create"] },
  { group: "policy", resource: "poddisruptionbudgets", verbs: ["list"] },
  { group: "apps", resource: "statefulsets", verbs: ["list", "patch"] },
  { group: "apps", resource: "replicasets", verbs: ["list", "patch"] },
  { group: "apps", resource: "deployments", verbs: ["list"] },
];

/** Whether the caller has them all. If not, a plan says so, and with `apply` this throws. */
export async function checkRights(api: Api, rights: Right[], apply?: boolean): Promise<boolean> {
  const missing = [...new Set(await missingRights(api, rights))];
  if (missing.length === 0) return true;
  const remedy = missing.some((right) => right.includes("configmaps"))
    ? `. ${OTHER_NAMESPACE}`
    : "";
  const message = `you lack the right to ${missing.join(", ")}. Ask the cluster's admin${remedy}`;
  if (apply) throw new Error(`${message}. Nothing was changed`);
  say(`--apply would be refused: ${message}.`);
  return false;
}
