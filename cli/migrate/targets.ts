import type { Api } from "../cluster/api";
import { selects, type Selector } from "../cluster/selector";
import {
  CLAIM_PREFIX,
  claimsOfWorkload,
  workloadNamed,
  type WorkloadName,
} from "../cluster/targets";
import type { Holdings } from "./survey";

export type Target = { namespace: string } & ({ claim: string } | WorkloadName);

const NAME = /^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$/;

/** pvc/NAME, NAMESPACE/NAME, sts/NAME, deploy/NAME, or a claim's name alone. */
export function parseTarget(given: string, namespace: string): Target {
  const workload = workloadNamed(given);
  if (workload) return { namespace, ...workload };
  const [claim = "", inside = namespace, extra] = given
    .replace(CLAIM_PREFIX, "")
    .split("/")
    .reverse();
  if (NAME.test(claim) && NAME.test(inside) && extra === undefined)
    return { namespace: inside, claim };
  throw new Error(
    `${JSON.stringify(given)} is no target. Give pvc/NAME, NAMESPACE/NAME, sts/NAME or deploy/NAME`,
  );
}

/** The names of the namespace's claims that the targets mean; without targets, of all that `selector` takes. */
export async function claimsMeantBy(
  api: Api,
  { namespace, claims, migrations, unreadable }: Holdings,
  { targets, selector }: { targets: Target[]; selector?: Selector },
): Promise<string[]> {
  const known = [...migrations.flatMap(({ moves }) => moves.map(({ claim }) => claim)), ...claims];
  const labels = new Map([
    ...unreadable.map((name) => [name, undefined] as const),
    ...known.map(({ metadata }) => [metadata.name, metadata.labels] as const),
  ]);
  const names = [...labels.keys()];
  if (targets.length === 0)
    return names.filter((name) => !selector || selects(selector, labels.get(name)));

  const meant = [];
  for (const target of targets.filter((each) => each.namespace === namespace)) {
    if (!("claim" in target)) meant.push(...(await claimsOfWorkload(api, target, names)));
    else if (labels.has(target.claim)) meant.push(target.claim);
    else
      throw new Error(
        `there is no PVC ${target.claim} in the namespace ${namespace}. Give its namespace with -n`,
      );
  }
  return [...new Set(meant)];
}
