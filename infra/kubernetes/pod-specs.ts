import type { core } from "@pulumi/kubernetes/types/input";
import { NON_ROOT_USER } from "../names";

/** Namespace labels under which the API server refuses any pod that is not locked down. */
export const RESTRICTED = {
  "pod-security.kubernetes.io/enforce": "restricted",
  "pod-security.kubernetes.io/warn": "restricted",
};

export const LOCKED_POD = {
  automountServiceAccountToken: false,
  enableServiceLinks: false,
  securityContext: {
    runAsNonRoot: true,
    runAsUser: NON_ROOT_USER,
    runAsGroup: NON_ROOT_USER,
    fsGroup: NON_ROOT_USER,
    seccompProfile: { type: "RuntimeDefault" },
  },
} satisfies Partial<core.v1.PodSpec>;

export const LOCKED_CONTAINER: core.v1.SecurityContext = {
  allowPrivilegeEscalation: false,
  readOnlyRootFilesystem: true,
  capabilities: { drop: ["ALL"] },
};

export function spreadOver(
  topologyKey: string,
  matchLabels: Record<string, string>,
  whenUnsatisfiable: "ScheduleAnyway" | "DoNotSchedule",
): core.v1.TopologySpreadConstraint {
  return {
    topologyKey,
    maxSkew: 1,
    whenUnsatisfiable,
    labelSelector: { matchLabels },
    // Counts one revision at a time, so that a rollout ends spread too.
    matchLabelKeys: ["pod-template-hash"],
    nodeTaintsPolicy: "Honor",
  };
}
