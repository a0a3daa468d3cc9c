import { azureErrorIn } from "../../model/azure-error";
import { isLocallyRedundant, ruleOf, type Mount, type PodContext } from "../../scheduling/mounts";
import { zonesAllowedBy } from "../../scheduling/places";
import { REGIONAL, zoneOfNode } from "../../model/zones";

const MOST_NAMES = 4;
const LONGEST_QUOTATION = 600;

/** "a, b and c". A long list is cut. */
export function listed(names: string[], word = "and", most = MOST_NAMES): string {
  const rest = names.length - most;
  const shown = rest > 1 ? [...names.slice(0, most), `${rest} more`] : names;
  return [shown.slice(0, -1).join(", "), ...shown.slice(-1)].filter(Boolean).join(` ${word} `);
}

export const zoneList = (zones: string[], word = "and"): string =>
  listed(
    zones.map((zone) => (zone === REGIONAL ? 'zone "0" (no availability zone)' : zone)),
    word,
  ) || "no zone";

export const counted = (count: number, noun: string): string =>
  `${count} ${noun}${count === 1 ? "" : "s"}`;

export const sentence = (text: string): string =>
  `${text.charAt(0).toUpperCase()}${text.slice(1)}.`;

/** Somebody else's message, on one line. A long one loses its middle: the reason tends to be last. */
export function quoted(message: string): string {
  const line = message.replace(/\s+/g, " ").trim();
  const half = LONGEST_QUOTATION / 2;
  return `"${line.length > LONGEST_QUOTATION ? `${line.slice(0, half)} ... ${line.slice(-half)}` : line}"`;
}

/** Of an error that came from Azure, only Azure's part. */
export function quotedError(text: string): string {
  const error = azureErrorIn(text);
  return quoted(error?.message ? `${error.code}: ${error.message}` : text);
}

/** What completes a summary such as "The driver cannot attach the disk". */
export function withCode(text: string): string {
  const error = azureErrorIn(text);
  return error ? `: Azure answers ${error.code}.` : ".";
}

export const nameOf = ({ volume, claimName }: Mount): string =>
  volume ? `the volume ${volume.metadata.name} (claim ${claimName})` : `the claim ${claimName}`;

export function whereIs({ cluster, pod }: PodContext, mount: Mount): string {
  const allowed = zonesAllowedBy(cluster, [ruleOf(mount) ?? []]);
  if (isLocallyRedundant(mount)) {
    const node = allowed.length === 1 ? undefined : cluster.nodeOf(pod);
    return `${nameOf(mount)} is a locally redundant disk in ${zoneList(node ? [zoneOfNode(node)] : allowed)}`;
  }
  const owner = mount.volume ? "" : `the class ${mount.storageClass?.metadata.name} of `;
  return `${owner}${nameOf(mount)} allows only ${zoneList(allowed)}`;
}
