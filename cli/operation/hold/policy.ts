// The objects of a hold, as an operation makes them.
import type { Hold } from "../../model/hold";
import { HOLD_MARK } from "../../model/marks";
import { hasStatus, type Api } from "../../read/api";
import { claimsPath } from "../../read/paths";
import { digest } from "../journal";

const ADMISSION = "/apis/admissionregistration.k8s.io/v1";
export const POLICIES = `${ADMISSION}/validatingadmissionpolicies`;
export const BINDINGS = `${ADMISSION}/validatingadmissionpolicybindings`;

export const FIELD_MANAGER = "pv-zone-fix";

/** Where to create a claim, so that a hold lets it pass. */
export const claimsPathExemptFromHold = (namespace: string): string =>
  `${claimsPath(namespace)}?fieldManager=${FIELD_MANAGER}`;

export async function requireHolds(api: Api): Promise<void> {
  await api.send("GET", `${POLICIES}?limit=1`).catch((cause: unknown) => {
    if (hasStatus(cause, 404))
      throw new Error(
        "keeping a pod stopped needs a ValidatingAdmissionPolicy. Upgrade to Kubernetes 1.30 or later",
        { cause },
      );
  });
}

/** One name for each workload, so two runs cannot hold two of its replicas at once. */
export const bindingName = ({ namespace, workload, claims }: Hold): string =>
  `pv-zone-fix-hold-${digest(`${namespace}/${workload ?? claims[0]}`)}`;

/** `token` tells this policy's denials from those of an earlier one that a server still enforces. */
export function policyFor(held: Hold, token: string): object {
  const claims = JSON.stringify(held.claims);
  const mountsNone = `!object.spec.?volumes.orValue([]).exists(v, v.?persistentVolumeClaim.?claimName.orValue("") in ${claims})`;
  const isOurs = `request.?options.?fieldManager.orValue("") == "${FIELD_MANAGER}"`;
  return {
    metadata: {
      name: held.name,
      labels: { [HOLD_MARK]: "true" },
      annotations: { [HOLD_MARK]: JSON.stringify(held) },
    },
    spec: {
      failurePolicy: "Fail",
      matchConstraints: {
        namespaceSelector: { matchLabels: { "kubernetes.io/metadata.name": held.namespace } },
        resourceRules: [
          {
            apiGroups: [""],
            apiVersions: ["v1"],
            operations: ["CREATE"],
            resources: ["pods", "persistentvolumeclaims"],
          },
        ],
      },
      validations: [
        {
          expression: `request.resource.resource == "pods" ? ${mountsNone} : !(object.metadata.name in ${claims}) || ${isOurs}`,
          reason: "Forbidden",
          message: `pv-zone-fix is at work on the PVC ${held.claims.join(" and ")} (hold ${token}). If it was interrupted, run: ${held.resume}`,
        },
      ],
    },
  };
}

export const bindingFor = (held: Hold): object => ({
  metadata: { name: bindingName(held), labels: { [HOLD_MARK]: "true" } },
  spec: { policyName: held.name, validationActions: ["Deny"] },
});
