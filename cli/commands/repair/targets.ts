// The volumes that repair is to look at.
import { decideMerge } from "../../../core";
import { claim } from "../../model/claim";
import type { Hold } from "../../model/hold";
import { isUnderRepair } from "../../model/marks";
import { keyOf, qualifiedName } from "../../model/metadata";
import { isInScope, parseTarget, type Target } from "../../model/target";
import { volume, type Volume } from "../../model/volume";
import { RepairJournals } from "../../operation/merge/journal";
import type { Api } from "../../read/api";
import { clusterSource } from "../../read/cluster";
import { claimPath, named, VOLUMES } from "../../read/paths";
import { claimsMeantBy, namespaceOf, withLabels, type ScopeOptions } from "../../read/scope";
import { listOrRefuse, refuseAbsentNamespace } from "../../read/source";

interface Known {
  api: Api;
  journals: RepairJournals;
  /** The holds of interrupted repairs. */
  left: Hold[];
}

export async function volumesMeantBy(
  given: string[],
  known: Known,
  options: ScopeOptions,
): Promise<Set<string>> {
  const source = clusterSource(known.api);
  const { selector } = options;
  if (given.length === 0 && selector === undefined)
    return new Set(await everyCandidate(known, namespaceOf(options)));
  const namespace = namespaceOf(options, source.namespace);
  const claims =
    selector === undefined
      ? []
      : withLabels(
          await listOrRefuse(source, "persistentvolumeclaims", namespace),
          selector,
          "PVC",
        );
  const names = claims.flatMap(({ spec }) => spec.volumeName ?? []);
  for (const each of given)
    names.push(...(await volumesOf(each, parseTarget(each, namespace), known)));
  return new Set(names);
}

/** Interrupted repairs come first: their volumes may not exist at the moment. */
async function everyCandidate(
  { api, journals, left }: Known,
  namespace?: string,
): Promise<string[]> {
  const isWanted = (found?: Volume): boolean =>
    !namespace || !found || found.spec.claimRef?.namespace === namespace;
  const interrupted = (await journals.list()).filter(({ content }) => isWanted(content?.volume));
  const names = interrupted.map(({ subject }) => subject);
  names.push(
    ...left.filter((hold) => isInScope(namespace, hold)).flatMap(({ volumes }) => volumes),
  );
  for await (const page of api.pages(VOLUMES, volume)) {
    const due = page.filter(
      (item) => isWanted(item) && (isUnderRepair(item) || decideMerge(item).verdict === "split"),
    );
    names.push(...due.map(keyOf));
  }
  if (namespace && names.length === 0) await refuseAbsentNamespace(clusterSource(api), namespace);
  return names;
}

/** A bare name is a claim's only when no volume or journal has it. */
async function volumesOf(given: string, target: Target, known: Known): Promise<string[]> {
  const { api, journals } = known;
  const { kind, name } = target;
  if (kind === "PersistentVolume") return [name];
  if (given !== name) return volumesOfClaims(target, api);
  if (await api.find(named(VOLUMES, name), volume)) return [name];
  // Whatever is wrong with the name or its journal, the repair of that volume will report it.
  const asClaim = async (): Promise<string[]> =>
    (await journals.read(name)) ? [name] : volumesOfClaims(target, api);
  return asClaim().catch(() => [name]);
}

async function volumesOfClaims(target: Target, api: Api): Promise<string[]> {
  const source = clusterSource(api);
  const { kind = "PersistentVolumeClaim", name, namespace } = target;
  // Repairing one claim needs no right to list them.
  const isOne = kind === "PersistentVolumeClaim" && namespace !== undefined;
  const claims = isOne
    ? [(await api.find(claimPath(namespace, name), claim)) ?? []].flat()
    : await listOrRefuse(source, "persistentvolumeclaims", namespace);
  const meant = new Set(
    await claimsMeantBy(
      source,
      target,
      claims.map(({ metadata }) => metadata),
    ),
  );
  const names = claims.flatMap(
    ({ metadata, spec }) => (meant.has(metadata) && spec.volumeName) || [],
  );
  if (names.length > 0) return names;
  throw new Error(`${qualifiedName(target)} has no volume yet, so there is nothing to repair`);
}
