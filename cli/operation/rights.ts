import { field } from "../../core";
import { say } from "../output/print";
import type { Api } from "../read/api";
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

/** Those without which a repair could not be finished. */
export const repairRights = (namespace: string): Right[] => [
  { resource: "persistentvolumes", verbs: ["get", "list", "create", "patch", "delete"] },
  { resource: "persistentvolumeclaims", verbs: ["get"] },
  { group: "storage.k8s.io", resource: "volumeattachments", verbs: ["list"] },
  { resource: "configmaps", namespace, verbs: ["get", "list", "create", "update", "delete"] },
];

export interface Right {
  group?: string;
  resource: string;
  subresource?: string;
  namespace?: string;
  verbs: string[];
}

/** Those of `rights` that the caller lacks, as in "delete persistentvolumes". */
export async function missingRights(api: Api, rights: Right[]): Promise<string[]> {
  const wanted = rights.flatMap(({ verbs, ...what }) => verbs.map((verb) => ({ ...what, verb })));
  const missing = await Promise.all(
    wanted.map(async (resourceAttributes) => {
      const path = "/apis/authorization.k8s.io/v1/selfsubjectaccessreviews";
      const review = await api.send("POST", path, { spec: { resourceAttributes } });
      const { verb, resource, subresource, namespace } = resourceAttributes;
      if (field(field(review, "status"), "allowed")) return [];
      const what = subresource ? `${resource}/${subresource}` : resource;
      return [`${verb} ${what}${namespace ? ` in ${namespace}` : ""}`];
    }),
  );
  return missing.flat();
}
