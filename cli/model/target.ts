// The claims that a command line names.
import type { Api } from "../read/api";
import { readControllers, usesClaim, type Kind } from "./workload";

export const CLAIM_PREFIX = /^(pvc|persistentvolumeclaims?)\//i;

const WORKLOAD_PREFIXES: [RegExp, Kind][] = [
  [/^(?:sts|statefulsets?(?:\.apps)?)\/([^/]+)$/i, "StatefulSet"],
  [/^(?:deploy|deployments?(?:\.apps)?)\/([^/]+)$/i, "Deployment"],
];

export interface WorkloadName {
  kind: Kind;
  name: string;
}

/** Reads sts/NAME and deploy/NAME, in each spelling that kubectl takes or prints. */
export function workloadNamed(given: string): WorkloadName | undefined {
  return WORKLOAD_PREFIXES.flatMap(([pattern, kind]) => {
    const name = pattern.exec(given)?.[1];
    return name ? [{ kind, name }] : [];
  })[0];
}

/** Those of the namespace's `claims` that are the workload's, also of replicas that do not run. */
export async function claimsOfWorkload(
  api: Api,
  { kind, name, namespace }: WorkloadName & { namespace: string },
  claims: string[],
): Promise<string[]> {
  const all = await readControllers(api, namespace, kind);
  const found = all.find(({ metadata }) => metadata.name === name);
  if (!found)
    throw new Error(
      `there is no ${kind} ${name} in the namespace ${namespace}. Give its namespace with -n`,
    );
  const own = claims.filter((claim) => usesClaim(found, claim));
  if (own.length === 0) throw new Error(`the ${kind} ${namespace}/${name} has no PVC`);
  return own;
}
