import type { Api } from "../../read/api";
import { parseSelector, selects, type Selector } from "../../model/selector";
import {
  CLAIM_PREFIX,
  claimsOfWorkload,
  workloadNamed,
  type WorkloadName,
} from "../../model/target";
import { claimsIn, type Journals, type Migration } from "./journal";
import type { Row } from "./report";
import { readNamespaceClaims, type NamespaceClaims } from "./inventory";

type Target = { namespace: string } & ({ claim: string } | WorkloadName);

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
    `${JSON.stringify(given)} is not a valid target. Give pvc/NAME, NAMESPACE/NAME, sts/NAME or deploy/NAME`,
  );
}

/** The names of the namespace's claims that the targets mean; without targets, of all that `selector` takes. */
async function claimsMeantBy(
  api: Api,
  { namespace, claims, migrations, unreadable }: NamespaceClaims,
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

export interface Scope {
  selector?: string;
  namespace?: string;
  allNamespaces?: boolean;
}

/** What the command line means in one namespace. */
export interface Selection {
  namespaceClaims: NamespaceClaims;
  migrations: Migration[];
  /** The claims that have no journal. */
  others: string[];
  /** Of the claims whose journal cannot be opened. */
  unreadable: Row[];
}

export async function select(
  api: Api,
  journals: Journals,
  given: string[],
  options: Scope,
): Promise<Selection[]> {
  const { namespace = api.namespace, allNamespaces } = options;
  const targets = given.map((target) => parseTarget(target, namespace));
  const selector = options.selector === undefined ? undefined : parseSelector(options.selector);
  const named =
    targets.length > 0 ? [...new Set(targets.map((target) => target.namespace))] : [namespace];
  const selections = [];
  for (const namespaceClaims of await readNamespaceClaims(
    api,
    journals,
    allNamespaces ? undefined : named,
  )) {
    const names = await claimsMeantBy(api, namespaceClaims, { targets, selector });
    const migrations = namespaceClaims.migrations.filter((each) =>
      claimsIn(each).some((name) => names.includes(name)),
    );
    const taken = [...migrations.flatMap(claimsIn), ...namespaceClaims.unreadable];
    const unreadable = namespaceClaims.unreadable
      .filter((name) => names.includes(name))
      .map((name): Row => ({
        namespace: namespaceClaims.namespace,
        name,
        result: "failed",
        reason: journals.unreadableMessage(`${namespaceClaims.namespace}/${name}`),
      }));
    selections.push({
      namespaceClaims,
      migrations,
      others: names.filter((name) => !taken.includes(name)),
      unreadable,
    });
  }
  return selections;
}
