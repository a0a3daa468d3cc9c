import { nodeGroupOf } from "../model/azure-disk";
import { classesThatKeep, classNeededFor, whyNotMovable } from "../model/eligibility";
import { perCluster } from "../scheduling/cluster";
import type { Command, Step } from "../commands/explain/finding";
import { isLocallyRedundant, type Mount, type PodContext } from "../scheduling/mounts";
import type { Pod } from "../model/kinds";

export const storageSetupOf = perCluster((cluster) => ({
  classes: [...cluster.classes.values()],
  nodeGroup: nodeGroupOf([...cluster.nodes.values()]),
}));

export const migrate = ({ metadata }: Pod, claims: string[], ...flags: string[]): Command[] => [
  ["pv-zone-fix", "migrate", claims.map((name) => `${metadata.namespace}/${name}`), ...flags],
];

/** The way from those of the disks that are locally redundant to zone-redundant ones. */
export function moveToZoneRedundant(
  { cluster, pod }: PodContext,
  mounts: Mount[],
  when = "To use any zone",
): Step[] {
  const setup = storageSetupOf(cluster);
  const obstacles: string[] = [];
  const byClass = new Map<string, string[]>();
  for (const { volume, claimName, isEphemeral } of mounts.filter(isLocallyRedundant)) {
    if (!volume || isEphemeral) continue;
    const reason = whyNotMovable(volume, setup);
    const to = classesThatKeep(volume, setup)[0]?.metadata.name;
    if (reason)
      obstacles.push(`pv-zone-fix migrate cannot make the disk zone-redundant: ${reason}.`);
    else if (to) byClass.set(to, [...(byClass.get(to) ?? []), claimName]);
    else {
      obstacles.push(
        `${when}, create a storage class with ${classNeededFor(volume, setup)}. pv-zone-fix migrate can then copy the disk to a zone-redundant (ZRS) one.`,
      );
    }
  }
  const commands = [...byClass].map(([to, claims]) => migrate(pod, claims, "--to", to));
  const advice = `${when}, copy the disk to a zone-redundant (ZRS) one. This prints the plan, and --apply carries it out:`;
  return [...new Set(obstacles), ...(commands.length > 0 ? [advice, ...commands] : [])];
}
