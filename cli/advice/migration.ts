import type { ClaimName } from "../model/claim";
import { classesThatKeep, classNeededFor, whyNotMovable } from "../model/eligibility";
import { getOrCreate } from "../model/get-or-create";
import { foreignOwnerOf, ownerOf } from "../model/workload";
import type { Mount, PodContext } from "../scheduling/mounts";
import type { Step } from "./command";
import { migrateClaims } from "./operations";

/** Why `migrate` would leave the claim to an operator. */
function operatorObstacle({ cluster, pod }: PodContext, { claim }: Mount): string | undefined {
  const set = cluster.statefulSets.get(`${pod.metadata.namespace}/${ownerOf(pod)?.name}`);
  const owner = [pod, set, claim].map((each) => each && foreignOwnerOf(each)).find(Boolean);
  return owner && `it is managed by a ${owner.kind}. Use its operator's own way to move a disk`;
}

/** The way from those of the disks that are locally redundant to zone-redundant ones. */
export function moveToZoneRedundant(
  context: PodContext,
  mounts: Mount[],
  when = "To use any zone",
): Step[] {
  const { cluster, pod } = context;
  const obstacles: string[] = [];
  const byClass = new Map<string, ClaimName[]>();
  for (const mount of mounts.filter(({ isEphemeral }) => !isEphemeral)) {
    const { disk, claimName: name } = mount;
    if (!disk?.isZonal) continue;
    const reason = whyNotMovable(disk) ?? operatorObstacle(context, mount);
    const to = classesThatKeep(disk, cluster.disks)[0]?.metadata.name;
    if (reason) obstacles.push(`migrate cannot make the disk zone-redundant: ${reason}.`);
    else if (to)
      getOrCreate(byClass, to, () => []).push({ namespace: pod.metadata.namespace, name });
    else {
      obstacles.push(
        `${when}, create a storage class with ${classNeededFor(disk)}. migrate can then copy the disk to a zone-redundant (ZRS) one.`,
      );
    }
  }
  const commands = [...byClass].map(([to, claims]) => migrateClaims(claims, "--to", to));
  const advice = `${when}, copy the disk to a zone-redundant (ZRS) one. This prints the plan, and --apply carries it out:`;
  return [...new Set(obstacles), ...(commands.length > 0 ? [advice, ...commands] : [])];
}
