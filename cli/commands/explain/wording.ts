import { azureErrorIn, essenceOf } from "../../model/azure-error";
import { zoneOfNode } from "../../model/zones";
import { quoted, zoneList } from "../../output/wording";
import { isLocallyRedundant, ruleOf, type Mount, type PodContext } from "../../scheduling/mounts";
import { zonesAllowedBy } from "../../scheduling/places";

export const quotedError = (text: string): string => quoted(essenceOf(text));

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
    const node = cluster.nodeOf(pod);
    const zone = mount.disk?.zone ?? (node && zoneOfNode(node));
    return `${nameOf(mount)} is a locally redundant disk in ${zoneList(zone ? [zone] : allowed)}`;
  }
  const owner = mount.volume ? "" : `the class ${mount.storageClass?.metadata.name} of `;
  return `${owner}${nameOf(mount)} allows only ${zoneList(allowed)}`;
}
