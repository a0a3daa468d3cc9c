// A hold keeps the pods of some claims from being created, and the claims from being made anew by
// anybody else. It is a ValidatingAdmissionPolicy, which no controller or GitOps tool undoes.
import { z } from "zod";
import { jsonOrNothing } from "../../../core/json";
import { hasStatus, type Api } from "../../read/api";
import { claimsPath, metadata } from "../../model/objects";
import { digest } from "../journal";

const ADMISSION = "/apis/admissionregistration.k8s.io/v1";
export const POLICIES = `${ADMISSION}/validatingadmissionpolicies`;
export const BINDINGS = `${ADMISSION}/validatingadmissionpolicybindings`;

/** The label of both objects, and the annotation in which the policy keeps its `Hold`. */
export const HOLD = "pv-zone-fix/hold";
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

const hold = z.object({
  /** The policy's name, which is that of the operation's journal. */
  name: z.string(),
  namespace: z.string(),
  claims: z.array(z.string()),
  volumes: z.array(z.string()),
  /** As in StatefulSet/db. */
  workload: z.string().optional(),
  /** How many of the pods were Ready before. */
  ready: z.number(),
  /** The command that ends the hold. */
  resume: z.string(),
});
export type Hold = z.output<typeof hold>;

export const policy = z.object({
  metadata: metadata.extend({ generation: z.number().optional() }),
  spec: z.object({
    validations: z.array(z.object({ message: z.string().optional() })).default([]),
  }),
});
export type Policy = z.output<typeof policy>;

export const binding = z.object({
  metadata: metadata.extend({ generation: z.number().optional() }),
  spec: z.object({ policyName: z.string() }),
});
export type Binding = z.output<typeof binding>;

export const holdIn = ({ metadata }: Policy): Hold | undefined =>
  hold.safeParse(jsonOrNothing(metadata.annotations?.[HOLD] ?? "")).data;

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
      labels: { [HOLD]: "true" },
      annotations: { [HOLD]: JSON.stringify(held) },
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
  metadata: { name: bindingName(held), labels: { [HOLD]: "true" } },
  spec: { policyName: held.name, validationActions: ["Deny"] },
});
