// A disk as `az disk list` prints it.
import { z } from "zod";
import { field, isObject } from "../../core";
import { CREATED_FOR, isZoneRedundant } from "../../core/azure";
import { CLASS_TAG, CLUSTER_TAG } from "../../core/disk-tags";

const DISK_ID =
  /^\/subscriptions\/[^/]+\/resourceGroups\/[^/]+\/providers\/Microsoft\.Compute\/disks\/[^/]+$/i;

const size = z.coerce.number().int().positive().nullish();

const listedDisk = z.object({
  id: z.string().regex(DISK_ID),
  name: z.string(),
  location: z.string().regex(/^[a-z0-9 ]+$/i),
  sku: z.object({ name: z.string().regex(/_[LZ]RS$/i) }),
  zones: z.array(z.coerce.string().regex(/^\d$/)).max(1).nullish(),
  diskSizeGB: size,
  // Older releases of az spell it so.
  diskSizeGb: size,
  diskSizeBytes: size,
  diskState: z.string(),
  provisioningState: z.string().nullish(),
  managedBy: z.string().nullish(),
  maxShares: z.coerce.number().nullish(),
  creationData: z.object({ logicalSectorSize: size }).nullish(),
  encryption: z.object({ diskEncryptionSetId: z.string().nullish() }).nullish(),
  timeCreated: z.string().nullish(),
  tags: z.record(z.string(), z.unknown()).nullish(),
});

export interface ListedDisk {
  id: string;
  name: string;
  region: string;
  sku: string;
  zone?: string;
  gibibytes: number;
  state: string;
  provisioningState: string;
  /** The VM's name. */
  attachedTo?: string;
  /** How many VMs can attach it at once. */
  maxShares: number;
  encryptionSet?: string;
  /** Only Premium SSD v2 and Ultra disks say it. */
  sectorBytes?: number;
  created?: string;
  /** From the tags, which anybody may have edited: not yet validated. */
  tagged: Partial<Record<"namespace" | "claim" | "volume" | "storageClass" | "cluster", string>>;
}

/** One item of what `az disk list` or `az disk show` prints. */
export function parseDisk(item: unknown, index: number): ListedDisk {
  const properties = field(item, "properties");
  const flat = isObject(item) && isObject(properties) ? { ...properties, ...item } : item;
  const refuse = (name: string): Error =>
    new Error(`item ${index + 1} is not a managed disk: it has no valid ${name}`);

  const { data: listed, error } = listedDisk.safeParse(flat);
  if (!listed) throw refuse(error.issues[0]?.path.join(".") || "id");
  const gibibytes = gibibytesOf(listed);
  if (!gibibytes) throw refuse("diskSizeGB");
  const trimmed = fieldDroppedByQuery(listed);
  if (trimmed) throw refuse(trimmed);
  return describe(listed, gibibytes);
}

type Listed = z.output<typeof listedDisk>;

/** az leaves out a field that has no value. But in a list that --query has trimmed, it may have one. */
function fieldDroppedByQuery(disk: Listed): string | undefined {
  if (disk.creationData || disk.timeCreated || disk.provisioningState) return undefined;
  if (disk.tags === undefined) return "tags";
  return disk.zones === undefined && !isZoneRedundant(disk.sku.name) ? "zones" : undefined;
}

const gibibytesOf = (disk: Listed): number =>
  disk.diskSizeGB ?? disk.diskSizeGb ?? Math.floor((disk.diskSizeBytes ?? 0) / 2 ** 30);

function describe(disk: Listed, gibibytes: number): ListedDisk {
  return {
    id: disk.id,
    name: disk.name,
    region: disk.location.toLowerCase().replaceAll(" ", ""),
    sku: disk.sku.name,
    zone: disk.zones?.[0],
    gibibytes,
    state: disk.diskState,
    provisioningState: disk.provisioningState ?? "Succeeded",
    attachedTo: disk.managedBy?.split("/").at(-1) || undefined,
    maxShares: disk.maxShares || 1,
    ...detailsOf(disk),
    tagged: readTags(disk.tags ?? {}),
  };
}

const detailsOf = (
  disk: Listed,
): Pick<ListedDisk, "created" | "encryptionSet" | "sectorBytes"> => ({
  created: disk.timeCreated ?? undefined,
  encryptionSet: disk.encryption?.diskEncryptionSetId ?? undefined,
  sectorBytes: disk.creationData?.logicalSectorSize ?? undefined,
});

/** As a volume's node affinity has them. "" is the driver's zone for a node outside the zones. */
export function zonesOfListed({ sku, region, zone }: ListedDisk): string[] {
  if (isZoneRedundant(sku)) return [...[1, 2, 3, 4].map((number) => `${region}-${number}`), ""];
  return [zone ? `${region}-${zone}` : ""];
}

/** Azure ignores the case of a tag's name. */
function readTags(tags: Record<string, unknown>): ListedDisk["tagged"] {
  const tag = (wanted: string): string | undefined => {
    const [, value] = Object.entries(tags).find(([name]) => name.toLowerCase() === wanted) ?? [];
    return String(value ?? "").trim() || undefined;
  };
  return {
    namespace: tag(CREATED_FOR.namespace),
    claim: tag(CREATED_FOR.claim),
    volume: tag(CREATED_FOR.volume),
    storageClass: tag(CLASS_TAG),
    cluster: tag(CLUSTER_TAG),
  };
}
