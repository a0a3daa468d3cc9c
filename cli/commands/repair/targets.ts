import { decideMerge } from "../../../core";
import type { Api } from "../../read/api";
import {
  claim,
  claimPath,
  claimsPath,
  named,
  volume,
  VOLUMES,
  type Volume,
} from "../../model/objects";
import { parseSelector, selects } from "../../model/selector";
import { CLAIM_PREFIX, claimsOfWorkload, workloadNamed } from "../../model/target";
import type { Hold } from "../../operation/hold/policy";
import type { Journals } from "../../operation/merge/journal";

const VOLUME_PREFIX = /^(pv|persistentvolumes?)\//i;

interface Scope {
  api: Api;
  journals: Journals;
  namespace: string;
}

/** Interrupted repairs come first: their volumes may not exist at the moment. */
export async function everyCandidate(
  { api, journals }: Scope,
  leftHolds: Hold[],
  namespace?: string,
): Promise<string[]> {
  const isWanted = (found?: Volume): boolean =>
    !namespace || !found || found.spec.claimRef?.namespace === namespace;
  const interrupted = (await journals.list()).filter(({ content }) => isWanted(content?.volume));
  const names = interrupted.map(({ subject }) => subject);
  const held = leftHolds.filter((hold) => !namespace || hold.namespace === namespace);
  names.push(...held.flatMap(({ volumes }) => volumes));
  for await (const page of api.pages(VOLUMES, volume)) {
    const split = page.filter((item) => isWanted(item) && decideMerge(item).verdict === "split");
    names.push(...split.map(({ metadata }) => metadata.name));
  }
  return names;
}

/** The volumes of the claims that have these labels. */
export async function volumesSelectedBy(
  text: string,
  { api, namespace }: Scope,
): Promise<string[]> {
  const selector = parseSelector(text);
  const claims = await api.list(claimsPath(namespace), claim);
  const found = claims.filter(({ metadata }) => selects(selector, metadata.labels));
  if (found.length === 0) throw new Error(`no PVC in the namespace ${namespace} matches ${text}`);
  return found.flatMap(({ spec }) => spec.volumeName ?? []);
}

/** sts/db may also be the claim db in the namespace sts. That comes first, as it always has. */
export async function volumesMeantBy(given: string, scope: Scope): Promise<string[]> {
  const { api, namespace } = scope;
  const workload = workloadNamed(given);
  if (!workload || (await api.find(claimPath(given.split("/")[0] ?? "", workload.name), claim)))
    return [await volumeMeantBy(given, scope)];
  const claims = await api.list(claimsPath(namespace), claim);
  const names = claims.map(({ metadata }) => metadata.name);
  const own = await claimsOfWorkload(api, { ...workload, namespace }, names);
  return claims.flatMap(
    ({ metadata, spec }) => (own.includes(metadata.name) && spec.volumeName) || [],
  );
}

/**
 * The volume that an argument means: NAME, pv/NAME, pvc/CLAIM, or NAMESPACE/CLAIM as scan prints
 * it. A bare name is a claim's only when no volume or journal has it.
 */
async function volumeMeantBy(given: string, { api, journals, namespace }: Scope): Promise<string> {
  const rest = given.replace(VOLUME_PREFIX, "").replace(CLAIM_PREFIX, "");
  const [name = "", inside = namespace, extra] = rest.split("/").reverse();
  if (!name || !inside || extra !== undefined || /^\.+$/.test(name)) {
    throw new Error(
      `${JSON.stringify(given)} is not a valid name. Give VOLUME, pvc/CLAIM or NAMESPACE/CLAIM, or sts/NAME or deploy/NAME`,
    );
  }
  if (VOLUME_PREFIX.test(given)) return name;
  if (name !== given) return volumeOfClaim(api, inside, name);
  if (await api.find(named(VOLUMES, name), volume)) return name;
  // Whatever is wrong with the name or its journal, the repair of that volume will report it.
  const asClaim = async (): Promise<string> =>
    (await journals.read(name)) ? name : volumeOfClaim(api, namespace, name);
  return asClaim().catch(() => name);
}

async function volumeOfClaim(api: Api, namespace: string, name: string): Promise<string> {
  const found = await api.find(claimPath(namespace, name), claim);
  if (found?.spec.volumeName) return found.spec.volumeName;
  throw new Error(
    found
      ? `the claim ${namespace}/${name} has no volume yet, so there is nothing to repair`
      : `there is no claim ${name} in the namespace ${namespace}. Give its namespace with -n`,
  );
}
