import * as pulumi from "@pulumi/pulumi";
import type { Access } from "../../settings";
import { grant, type Grant } from "../roles";

const ROLES = { reader: "rbacReader", writer: "rbacWriter", admin: "rbacAdmin" } as const;

/** Each entry's role, on the cluster or on its namespaces, and the right to fetch a kubeconfig. */
export function grantTeams(
  name: string,
  { access, clusterId }: { access: Access[]; clusterId: pulumi.Output<string> },
  parent: pulumi.Resource,
): void {
  // By name, so that two entries which overlap grant nothing twice, and their order does not matter.
  const grants = new Map<string, Grant>();
  for (const { objectId, type, role, namespaces } of access) {
    const principal = { principalId: objectId, principalType: type };
    grants.set(`user-${objectId}`, { ...principal, role: "clusterUser", scope: clusterId });
    for (const namespace of namespaces ?? [undefined]) {
      const scope = namespace
        ? pulumi.interpolate`${clusterId}/namespaces/${namespace}`
        : clusterId;
      const suffix = [role, objectId, namespace].filter(Boolean).join("-");
      grants.set(`access-${suffix}`, { ...principal, role: ROLES[role], scope });
    }
  }
  for (const [suffix, each] of grants) grant(`${name}-${suffix}`, each, { parent });
}
