// A size's name tells much: Standard_E8-4ds_v5 is of the family E, has 4 of its 8 vCPUs enabled,
// has the features d (a local disk) and s (Premium storage), and is of version 5.
import { MIN_SYSTEM_VCPUS } from "../limits";
import { matching } from "./basic";

const NAME = /^(?:Standard_)?([A-Z]+)(\d+)(?:-(\d+))?([a-z]*)(_\w+)?$/i;

/** The name as Azure spells it, from `d4ds_v5` for example. */
export function tidyVmSize(text: string): string {
  const [, series, count, enabled, features = "", rest = ""] = NAME.exec(text) ?? [];
  if (!series) return text;
  const suffix = rest.replace(/_v\d+(?=_|$)/i, (version) => version.toLowerCase());
  const vCpus = enabled ? `${count}-${enabled}` : count;
  return `Standard_${series.toUpperCase()}${vCpus}${features.toLowerCase()}${suffix}`;
}

export const systemVmSize = matching(
  /^Standard_[AC-Z][-\w]+$/i,
  "a VM size such as Standard_D4ds_v5, and not of the B series",
  tidyVmSize,
);

const versionOf = (size: string): number => Number(/_v(\d+)/.exec(size)?.[1] ?? 1);

export function isTooSmallForSystem(size: string): boolean {
  const [, series = "", count, enabled] = NAME.exec(size) ?? [];
  // The early D and G sizes are numbered, not named after their vCPUs.
  if (!enabled && /^DS?$/.test(series) && versionOf(size) <= 2)
    return /^(1|2|11)$/.test(`${count}`);
  if (!enabled && /^GS?$/.test(series)) return count === "1";
  return Number(enabled ?? count) < MIN_SYSTEM_VCPUS;
}

/** Sizes of the D, E and F families lost their local disk with version 4, and AMD's with version 5. */
export function lacksLocalDisk(size: string): boolean {
  const [, series = "", , , features = ""] = NAME.exec(size) ?? [];
  const since = features.includes("a") ? 5 : 4;
  return /^[DEF]/.test(series) && versionOf(size) >= since && !features.includes("d");
}

export interface SizeTraits {
  family: string;
  version: number;
  /** Undefined where the name does not tell. */
  architecture: "amd64" | "arm64" | undefined;
  /** Known only of the general series: some others support it without an s in their name. */
  lacksPremiumStorage: boolean;
}

export function traitsOf(size: string): SizeTraits | undefined {
  const [, series, , , features = ""] = NAME.exec(size) ?? [];
  if (!series) return undefined;
  const architecture = features.includes("p") ? "arm64" : "amd64";
  return {
    family: series.charAt(0),
    version: versionOf(size),
    architecture: /^[A-M]/.test(series) ? architecture : undefined,
    lacksPremiumStorage: /^[ADEFG]$/.test(series) && !features.includes("s"),
  };
}
