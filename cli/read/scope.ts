// The claims and volumes that a command line means.
import type { ClaimName } from "../model/claim";
import { Disks } from "../model/disk";
import { keyOf, qualifiedName } from "../model/metadata";
import { claimKeysOf, type Pod } from "../model/pod";
import { parseSelector, selectsLabels } from "../model/selector";
import { KINDS } from "../model/snapshot";
import { isInScope, isPodOf, notFound, parseTarget, type Target } from "../model/target";
import type { Volume } from "../model/volume";
import { usesClaim, type Controller } from "../model/workload";
import { lackOfRight, type Source } from "./source";

export interface ScopeOptions {
  namespace?: string;
  allNamespaces?: boolean;
  selector?: string;
}

/** Undefined stands for all. `otherwise` is what the command takes without -n. */
export const namespaceOf = (
  { namespace, allNamespaces }: ScopeOptions,
  otherwise?: string,
): string | undefined => (allNamespaces ? undefined : namespace || otherwise);

export const inWords = (namespace?: string): string =>
  namespace === undefined ? "in any namespace" : `in the namespace ${namespace}`;

export function refuseBoth(targets: unknown[], { selector }: ScopeOptions): void {
  if (targets.length > 0 && selector !== undefined)
    throw new Error("give either names or -l, not both");
}

/** The claim that `pv/NAME` stands for. */
async function claimOfVolume(source: Source, target: Target): Promise<Target> {
  const volumes = await source.list("persistentvolumes", {
    fieldSelector: `metadata.name=${target.name}`,
  });
  if (!volumes) throw lackOfRight("persistentvolumes");
  const found = volumes.find(({ metadata }) => metadata.name === target.name);
  if (!found) throw notFound("volume", target);
  const { namespace, name } = found.spec.claimRef ?? {};
  if (!name) throw new Error(`the volume ${target.name} has no PVC`);
  return { kind: "PersistentVolumeClaim", namespace, name };
}

const CONTROLLERS = ["statefulsets", "deployments", "daemonsets", "replicasets"] as const;

/** Those of `claims` that a PVC's, a pod's or a workload's name means, also of replicas that do not run. */
export async function claimsMeantBy(
  source: Source,
  target: Target,
  claims: ClaimName[],
): Promise<ClaimName[]> {
  const { kind = "PersistentVolumeClaim", name, namespace } = target;
  const inScope = claims.filter((each) => isInScope(namespace, each));
  if (kind === "PersistentVolumeClaim") {
    const found = inScope.filter((each) => each.name === name);
    if (found.length === 0) throw notFound("PVC", target);
    return found;
  }
  const { controllers, pods } = await workloadsCalled(source, target);
  const mounted = new Set(pods.flatMap(claimKeysOf));
  const own = inScope.filter(
    (each) =>
      mounted.has(qualifiedName(each)) ||
      controllers.some(
        (user) => user.metadata.namespace === each.namespace && usesClaim(user, each.name),
      ),
  );
  if (own.length === 0) throw new Error(`the ${kind} ${qualifiedName(target)} has no PVC`);
  return own;
}

/** Its pods are read only where its controller does not show. */
async function workloadsCalled(
  source: Source,
  target: Target,
): Promise<{ controllers: Controller[]; pods: Pod[] }> {
  const { kind = "", name, namespace } = target;
  const resource = CONTROLLERS.find((each) => KINDS[each].kind === kind);
  const all = resource && (await source.list(resource, { namespace }));
  const controllers = (all ?? []).filter(({ metadata }) => metadata.name === name);
  if (controllers.length > 0) return { controllers, pods: [] };
  const listed = await source.list("pods", { namespace });
  if (!listed && !all) throw lackOfRight(resource ?? "pods", namespace);
  const pods = (listed ?? []).filter((pod) => isPodOf(pod, target));
  if (pods.length === 0) throw notFound(kind, target);
  return { controllers, pods };
}

/** A mistyped label must not read as an all-clear. */
export function withLabels<Item extends { metadata: { labels: Record<string, string> } }>(
  items: Item[],
  selector: string,
  noun: string,
): Item[] {
  const wanted = parseSelector(selector);
  const found = items.filter(({ metadata }) => selectsLabels(wanted, metadata.labels));
  if (found.length === 0)
    throw new Error(`no ${noun} matches -l ${selector}. Check the labels, and -n`);
  return found;
}

/** For the commands that list volumes. Without a target or -l, each volume of the namespace is chosen. */
export async function volumeFilter(
  source: Source,
  given: string[],
  { disks, ...options }: ScopeOptions & { disks: Disks },
): Promise<(volume: Volume) => boolean> {
  refuseBoth(given, options);
  const namespace = namespaceOf(options);
  const namespaceFor = (volume: Volume): string | undefined =>
    disks.claimKeyFor(volume)?.split("/")[0];
  if (given.length === 0 && options.selector === undefined)
    return (volume) => namespace === undefined || namespaceFor(volume) === namespace;

  const volumes = [...disks.volumes.values()];
  const claims = [...disks.claims.values()].filter(({ metadata }) =>
    isInScope(namespace, metadata),
  );
  const known = [
    ...[...disks.claims.values()].map(({ metadata }) => metadata),
    ...volumes.flatMap(({ spec }) => spec.claimRef ?? []),
  ];
  const targets = given.map((each) => parseTarget(each, namespace));
  const isVolume = ({ kind, name }: Target): boolean =>
    kind === "PersistentVolume" || (!kind && disks.volumes.has(name));
  const absent = targets.find((each) => isVolume(each) && !disks.volumes.has(each.name));
  if (absent) throw notFound("volume", absent);
  const meant = await Promise.all(
    targets.filter((each) => !isVolume(each)).map((each) => claimsMeantBy(source, each, known)),
  );
  const labelled =
    options.selector === undefined ? [] : withLabels(claims, options.selector, "PVC").map(keyOf);
  const chosen = new Set([
    ...targets.filter(isVolume).map(({ name }) => name),
    ...meant.flat().map(qualifiedName),
    ...labelled,
  ]);
  return (volume) => chosen.has(keyOf(volume)) || chosen.has(disks.claimKeyFor(volume) ?? "");
}

/** With each volume turned into its claim. */
export const targetsOf = (source: Source, given: string[], namespace?: string): Promise<Target[]> =>
  Promise.all(
    given
      .map((each) => parseTarget(each, namespace))
      .map((each) => (each.kind === "PersistentVolume" ? claimOfVolume(source, each) : each)),
  );
