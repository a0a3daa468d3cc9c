import { parseSelector, selectsLabels, type LabelSelector } from "../../model/selector";
import type { Target } from "../../model/target";
import type { Api } from "../../read/api";
import { clusterSource } from "../../read/cluster";
import { claimsMeantBy, targetsOf, type ScopeOptions } from "../../read/scope";
import { refuseAbsentNamespace, type Source } from "../../read/source";
import { readNamespaceClaims, type NamespaceClaims } from "./inventory";
import { claimsIn, type Journals, type Migration } from "./journal";
import type { Row } from "./report";

/** The names of the namespace's claims that the targets mean; without targets, of all that `selector` takes. */
async function namesMeantBy(
  source: Source,
  { namespace, claims, migrations, unreadable }: NamespaceClaims,
  { targets, selector }: { targets: Target[]; selector?: LabelSelector },
): Promise<string[]> {
  const known = [...migrations.flatMap(({ moves }) => moves.map(({ claim }) => claim)), ...claims];
  const labels = new Map([
    ...unreadable.map((name) => [name, undefined] as const),
    ...known.map(({ metadata }) => [metadata.name, metadata.labels] as const),
  ]);
  const names = [...labels.keys()];
  if (targets.length === 0)
    return names.filter((name) => !selector || selectsLabels(selector, labels.get(name)));
  const all = names.map((name) => ({ namespace, name }));
  const meant = [];
  for (const target of targets.filter((each) => each.namespace === namespace))
    meant.push(...(await claimsMeantBy(source, target, all)));
  return [...new Set(meant.map(({ name }) => name))];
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
  options: ScopeOptions,
): Promise<Selection[]> {
  const { namespace = api.namespace, allNamespaces } = options;
  const source = clusterSource(api);
  const targets = await targetsOf(source, given, namespace);
  const selector = options.selector === undefined ? undefined : parseSelector(options.selector);
  const named =
    targets.length > 0
      ? [...new Set(targets.map((target) => target.namespace ?? namespace))]
      : [namespace];
  const selections = [];
  for (const namespaceClaims of await readNamespaceClaims(
    api,
    journals,
    allNamespaces ? undefined : named,
  )) {
    const names = await namesMeantBy(source, namespaceClaims, { targets, selector });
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
  const isEmpty = selections.every(
    ({ namespaceClaims: { claims, migrations } }) => claims.length + migrations.length === 0,
  );
  if (isEmpty && !allNamespaces) await refuseAbsentNamespace(source, namespace);
  return selections;
}
