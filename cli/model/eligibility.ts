// Whether a disk can be copied into another class, and which class to take. No cluster is asked.
import { AZURE_DISK_DRIVER } from "../../core";
import { isZoneRedundant } from "./azure-disk";
import {
  isAzureDisk,
  isV2OrUltra,
  parameter,
  parametersOf,
  traitsOfClass,
  traitsOfVolume,
  wasProvisioned,
  type DiskClass,
  type DiskVolume,
  type Traits,
} from "./disk-traits";

export interface StorageSetup<Class extends DiskClass = DiskClass> {
  classes: Class[];
  /** The resource group that is deleted with the cluster, if a node's `providerID` shows it. */
  nodeGroup?: string;
}

const isSame = (one?: string, other?: string): boolean =>
  one?.toLowerCase() === other?.toLowerCase();

/** Why `migrate` cannot copy the disk into the class `to`, or else into any zone-redundant one. */
export function whyNotMovable(
  volume: DiskVolume,
  { classes }: StorageSetup,
  to?: DiskClass,
): string | undefined {
  if (!isAzureDisk(volume)) return "it is not an Azure disk";
  if (/^https?:/i.test(volume.spec.azureDisk?.diskURI ?? ""))
    return "it is an unmanaged disk, which the driver cannot snapshot. Copy its files to a new PVC";
  const disk = traitsOfVolume(volume, classes);
  if (disk.isShared)
    return "it is a shared disk, which machines outside the cluster may write to. Copy its data with the application's own tools";
  if (to) return whyNotInto(to, disk, volume.spec.volumeMode === "Block");
  return disk.sectorBytes === 512
    ? undefined
    : `it has ${disk.sectorBytes}-byte sectors, and a zone-redundant disk has 512-byte ones. Copy its files to a new PVC`;
}

function whyNotInto(to: DiskClass, disk: Traits, isBlock: boolean): string | undefined {
  const [name, copy] = [`the class ${to.metadata.name}`, traitsOfClass(to)];
  if (to.provisioner !== AZURE_DISK_DRIVER)
    return `${name} has the provisioner ${to.provisioner}. Choose a class of ${AZURE_DISK_DRIVER}`;
  if (copy.sectorBytes !== disk.sectorBytes)
    return `it has ${disk.sectorBytes}-byte sectors, and ${name} makes ${copy.sectorBytes}-byte ones. Choose a class with the same, or copy its files to a new PVC`;
  if (!isBlock && copy.fsType !== disk.fsType)
    return `its file system is ${disk.fsType}, and ${name} mounts ${copy.fsType}. Choose a class with fsType ${disk.fsType}`;
  if (copy.subscription && !isSame(copy.subscription, disk.subscription))
    return `${name} makes disks in another subscription, which a snapshot cannot reach. Choose another class`;
  return undefined;
}

/** The zone-redundant SKU of the disk's tier. Undefined where the objects do not show the tier. */
export function zoneRedundantSkuFor({ sku }: Traits): string | undefined {
  if (!sku) return undefined;
  return /^(Premium|Ultra)/i.test(sku) ? "Premium_ZRS" : "StandardSSD_ZRS";
}

/** Whether the disk is known to be in the resource group that goes with the cluster. */
function diesWithCluster(volume: DiskVolume, { classes, nodeGroup }: StorageSetup): boolean {
  if (nodeGroup) return isSame(traitsOfVolume(volume, classes).group, nodeGroup);
  const isByDefault = wasProvisioned(volume) || !!volume.spec.azureDisk;
  return isByDefault && !parameter(parametersOf(volume, classes), "resourcegroup");
}

function outlivesCluster(to: DiskClass, { nodeGroup }: StorageSetup): boolean {
  const { group } = traitsOfClass(to);
  return !!group && !isSame(group, nodeGroup);
}

/**
 * The zone-redundant classes that keep the disk's group, tier, file system and encryption set, by
 * name. A disk may leave the node resource group, and does if some class lets it.
 */
export function classesThatKeep<Class extends DiskClass>(
  volume: DiskVolume,
  setup: StorageSetup<Class>,
): Class[] {
  const disk = traitsOfVolume(volume, setup.classes);
  const keeping = setup.classes.filter((to) => {
    const copy = traitsOfClass(to);
    return (
      !whyNotMovable(volume, setup, to) &&
      !copy.isShared &&
      copy.sku === zoneRedundantSkuFor(disk) &&
      isSame(copy.encryptionSet, disk.encryptionSet) &&
      (isSame(copy.group, disk.group) || diesWithCluster(volume, setup))
    );
  });
  const lasting = keeping.filter((to) => outlivesCluster(to, setup));
  return (lasting.length > 0 ? lasting : keeping).toSorted((one, other) =>
    one.metadata.name.localeCompare(other.metadata.name),
  );
}

/** The parameters of a class that `classesThatKeep` would find, as in "skuName Premium_ZRS". */
export function classNeededFor(volume: DiskVolume, setup: StorageSetup): string {
  const disk = traitsOfVolume(volume, setup.classes);
  return Object.entries({
    skuName: zoneRedundantSkuFor(disk) ?? "Premium_ZRS or StandardSSD_ZRS",
    resourceGroup: diesWithCluster(volume, setup) ? undefined : disk.group,
    fsType: disk.fsType === "ext4" ? undefined : disk.fsType,
    diskEncryptionSetID: disk.encryptionSet,
  })
    .flatMap(([key, value]) => (value ? [`${key} ${value}`] : []))
    .join(", ");
}

/** What the disk has and its copy in the class `to` would lack. */
export function lossesOf(volume: DiskVolume, setup: StorageSetup, to: DiskClass): string[] {
  const [disk, copy] = [traitsOfVolume(volume, setup.classes), traitsOfClass(to)];
  const { name } = to.metadata;
  const isPremium = (traits: Traits): boolean => zoneRedundantSkuFor(traits) === "Premium_ZRS";
  const isSlower = isPremium(disk) && (!isPremium(copy) || isV2OrUltra(disk.sku));
  const losses: [boolean, string][] = [
    [
      !diesWithCluster(volume, setup) && !outlivesCluster(to, setup),
      `The copy will be in the node resource group, which is deleted with the cluster. The disk is now in ${disk.group}, which is not. To keep that, choose a class with resourceGroup.`,
    ],
    [
      !!disk.encryptionSet && !copy.encryptionSet,
      `The disk has a disk encryption set, and the class ${name} names none.`,
    ],
    [
      isZoneRedundant(disk.sku) && !isZoneRedundant(copy.sku),
      "The disk is zone-redundant, and the copy will be tied to one zone.",
    ],
    [
      isSlower && copy.sku !== disk.sku,
      `The disk is ${disk.sku}, and the copy will be ${copy.sku}, which may be slower.`,
    ],
  ];
  return losses.flatMap(([applies, text]) => (applies ? [text] : []));
}
