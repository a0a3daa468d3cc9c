import { field } from "../../../core";
import { shellWord } from "../../../core/shell-word";
import { partsOfId } from "../../settings";
import type { LiveCluster } from "./fixed-properties";

const TEMPORARY = "swap";

/** Flags for all that the program declares of a pool. A pool without them could take no update. */
function flagsOf(pool: unknown): string[] {
  const taints = field(pool, "nodeTaints");
  const values = {
    mode: field(pool, "mode"),
    "node-vm-size": field(pool, "vmSize"),
    "node-count": field(pool, "count"),
    zones: field(pool, "availabilityZones"),
    "max-pods": field(pool, "maxPods"),
    "os-sku": field(pool, "osSKU"),
    "node-osdisk-type": field(pool, "osDiskType"),
    "node-osdisk-size": field(pool, "osDiskSizeGB"),
    "node-taints": Array.isArray(taints) ? taints.join() : undefined,
    "max-surge": field(field(pool, "upgradeSettings"), "maxSurge"),
    "vnet-subnet-id": field(pool, "vnetSubnetID"),
  };
  const flags = Object.entries(values).flatMap(([flag, value]) => {
    const words = [value].flat().filter(Boolean).map(String);
    return words.length > 0 ? [`--${flag}`, ...words] : [];
  });
  return field(pool, "enableEncryptionAtHost") ? [...flags, "--enable-encryption-at-host"] : flags;
}

/** The way to a system pool with the declared values that loses no disk. */
export function poolSwapAdvice(pool: unknown, live: LiveCluster): string {
  const { resourceGroupName } = partsOfId(live.id);
  const cluster = ["--resource-group", resourceGroupName, "--cluster-name", live.name];
  const command = (verb: string, name: string, flags: string[] = []): string =>
    `  az aks nodepool ${[verb, ...cluster, "--name", name, ...flags].map(shellWord).join(" ")}`;
  const name = String(field(pool, "name") ?? "system");
  return [
    "Azure cannot change that on an existing node pool. Undo the edit, or swap the pool, which loses no disk:",
    command("add", TEMPORARY, flagsOf(pool)),
    command("delete", name),
    command("add", name, flagsOf(pool)),
    command("delete", TEMPORARY),
    "  pulumi up --refresh",
  ].join("\n");
}
