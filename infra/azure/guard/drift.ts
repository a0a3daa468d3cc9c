// A refresh copies whatever Azure has changed into a resource's inputs, where the next preview
// takes it for an edit. These are the paths of a cluster on which that is no news.
import { field, isObject } from "../../../core";
import { isSameValue, type LiveCluster } from "./fixed-properties";

/** Somebody's addition here is worth a failed drift check. */
const WATCHED = ["tags", "aadProfile", "apiServerAccessProfile"];

/** The paths that an answer of Azure's has and the inputs do not. */
export function undeclaredPaths(declared: unknown, answer: unknown, parent = ""): string[] {
  if (!isObject(declared) || !isObject(answer)) return [];
  return Object.entries(answer).flatMap(([key, value]) => {
    const step = /^[A-Za-z]\w*$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`;
    const path = `${parent}${step}`.replace(/^\./, "");
    if (WATCHED.includes(path)) return [];
    return declared[key] === undefined ? [path] : undeclaredPaths(declared[key], value, path);
  });
}

/** Whether a version is the declared one, or a later patch of it. */
function isPatchOf(declared: string, actual: string): boolean {
  const [wanted, found] = [declared, actual].map((version) => version.split(".", 2).join());
  return wanted === found && actual.localeCompare(declared, "en", { numeric: true }) >= 0;
}

/** Whether Azure's value has all that is declared. */
export function satisfies(declared: unknown, actual: unknown, key: string): boolean {
  if (declared === undefined) return true;
  if (key.endsWith("Version")) return isPatchOf(String(declared), String(actual));
  if (!isObject(declared)) return isSameValue(declared, actual);
  return Object.entries(declared).every(([name, value]) =>
    satisfies(value, field(actual, name), name),
  );
}

/** The declared paths that Azure writes otherwise, after a patch or beside further pools. */
export function satisfiedPaths(declared: Record<string, unknown>, live: LiveCluster): string[] {
  const { kubernetesVersion, agentPoolProfiles: pools } = declared;
  const isThere = (pool: unknown): boolean =>
    !!live.agentPoolProfiles?.some((actual) => satisfies(pool, actual, ""));
  const verdicts = {
    kubernetesVersion: satisfies(kubernetesVersion, live.kubernetesVersion, "kubernetesVersion"),
    agentPoolProfiles: Array.isArray(pools) && pools.every(isThere),
  };
  return Object.entries(verdicts).flatMap(([path, isSatisfied]) => (isSatisfied ? [path] : []));
}
