// The checks across settings that components share with the stack.
import { withoutUncertain, type Conflict, type Key } from "./conflict";
import { Problems } from "./problems";
import type { Settings } from "./schema";
import type { Named } from "./topic";
import { diskGroupConflicts } from "./topics/disks";
import { networkConflicts } from "./topics/network-conflicts";
import { requiredZoneConflicts } from "./topics/nodes";
import { clashingParameters, type SetByStack } from "./values/disk-parameters";
import type { NodePool } from "./values/pool";
import type { StorageClass } from "./values/storage-class";

function refuse(name: string, given: unknown, conflicts: Conflict[]): void {
  const problems = new Problems({ [name]: given });
  for (const { path, allowed } of conflicts) problems.add([name, ...path], allowed);
  problems.throwIfAny();
}

/** `unknown` names the arguments that are not known yet; what depends on them is not checked. */
export function checkCluster(name: string, cluster: Named, unknown: Key[] = []): void {
  refuse(
    name,
    cluster,
    withoutUncertain([...networkConflicts(cluster), ...diskGroupConflicts(cluster)], unknown),
  );
}

/** Checks the zones that parsed pools require. `location` is a region's name, as in `eastus2`. */
export function checkPools(
  name: string,
  pools: NodePool[],
  region: Pick<Settings, "location" | "zones">,
): void {
  const conflicts = requiredZoneConflicts({ ...region, nodePools: pools });
  refuse(
    name,
    pools,
    conflicts.map(({ path, allowed }) => ({ path: path.slice(1), allowed })),
  );
}

export function checkClasses(name: string, classes: StorageClass[], own: SetByStack): void {
  refuse(name, classes, clashingParameters(classes, own));
}
