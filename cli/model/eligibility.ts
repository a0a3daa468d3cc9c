// Whether a disk can be copied into another class, and which class to take.
import { AZURE_DISK_DRIVER } from "../../core";
import { equalsIgnoringCase, isV2OrUltra, isZoneRedundant } from "../../core/azure";
import { Disks, type Disk } from "./disk";
import { traitsOfClass, type StorageClass, type Traits } from "./storage-class";

/** Why `migrate` cannot copy the disk into the class `to`, or else into any zone-redundant one. */
export function whyNotMovable(disk: Disk, to?: StorageClass): string | undefined {
  if (/^https?:/i.test(disk.id))
    return "it is an unmanaged disk, which the driver cannot snapshot. Copy its files to a new PVC";
  if (disk.isShared)
    return "it is a shared disk, which machines outside the cluster may write to. Copy its data with the application's own tools";
  if (to) return whyNotInto(to, disk, disk.volume.spec.volumeMode === "Block");
  return disk.sectorBytes === 512
    ? undefined
    : `it has ${disk.sectorBytes}-byte sectors, and a zone-redundant disk has 512-byte ones. Copy its files to a new PVC`;
}

function whyNotInto(to: StorageClass, disk: Traits, isBlock: boolean): string | undefined {
  const [name, copy] = [`the class ${to.metadata.name}`, traitsOfClass(to)];
  if (to.provisioner !== AZURE_DISK_DRIVER)
    return `${name} has the provisioner ${to.provisioner}. Choose a class of ${AZURE_DISK_DRIVER}`;
  if (copy.sectorBytes !== disk.sectorBytes)
    return `it has ${disk.sectorBytes}-byte sectors, and ${name} makes ${copy.sectorBytes}-byte ones. Choose a class with the same, or copy its files to a new PVC`;
  if (!isBlock && copy.fsType !== disk.fsType)
    return `its file system is ${disk.fsType}, and ${name} mounts ${copy.fsType}. Choose a class with fsType ${disk.fsType}`;
  if (copy.subscription && !equalsIgnoringCase(copy.subscription, disk.subscription))
    return `${name} makes disks in another subscription, which a snapshot cannot reach. Choose another class`;
  return undefined;
}

/** The zone-redundant SKU of the disk's tier. Undefined where the objects do not show the tier. */
function zoneRedundantSkuFor({ sku }: Traits): string | undefined {
  if (!sku) return undefined;
  return /^(Premium|Ultra)/i.test(sku) ? "Premium_ZRS" : "StandardSSD_ZRS";
}

const mayLeaveGroup = (disk: Disk): boolean => disk.diesWithCluster ?? disk.wasGivenNoGroup;

function outlivesCluster(to: StorageClass, disks: Disks): boolean {
  const { group } = traitsOfClass(to);
  return !!group && !disks.isNodeGroup(group);
}

/**
 * The zone-redundant classes that keep the disk's group, tier, file system and encryption set, by
 * name. A disk may leave the node resource group, and does if some class lets it.
 */
export function classesThatKeep(disk: Disk, disks: Disks): StorageClass[] {
  const keeping = [...disks.classes.values()].filter((to) => {
    const copy = traitsOfClass(to);
    return (
      !whyNotMovable(disk, to) &&
      !copy.isShared &&
      copy.sku === zoneRedundantSkuFor(disk) &&
      equalsIgnoringCase(copy.encryptionSet, disk.encryptionSet) &&
      (equalsIgnoringCase(copy.group, disk.group) || mayLeaveGroup(disk))
    );
  });
  const lasting = keeping.filter((to) => outlivesCluster(to, disks));
  return (lasting.length > 0 ? lasting : keeping).toSorted((one, other) =>
    one.metadata.name.localeCompare(other.metadata.name),
  );
}

/** The parameters of a class that `classesThatKeep` would find, as in "skuName Premium_ZRS". */
export function classNeededFor(disk: Disk): string {
  return Object.entries({
    skuName: zoneRedundantSkuFor(disk) ?? "Premium_ZRS or StandardSSD_ZRS",
    resourceGroup: mayLeaveGroup(disk) ? undefined : disk.group,
    fsType: disk.fsType === "ext4" ? undefined : disk.fsType,
    diskEncryptionSetID: disk.encryptionSet,
  })
    .flatMap(([key, value]) => (value ? [`${key} ${value}`] : []))
    .join(", ");
}

/** What the disk has and its copy in the class `to` would lack. */
export function lossesOf(disk: Disk, to: StorageClass, disks: Disks): string[] {
  const copy = traitsOfClass(to);
  const { name } = to.metadata;
  const isPremium = (traits: Traits): boolean => zoneRedundantSkuFor(traits) === "Premium_ZRS";
  const isSlower = isPremium(disk) && (!isPremium(copy) || isV2OrUltra(disk.sku));
  const losses: [boolean, string][] = [
    [
      !mayLeaveGroup(disk) && !outlivesCluster(to, disks),
      `The copy will be in the node resource group, which is deleted with the cluster. The disk is now in ${disk.group}, which ${disk.diesWithCluster === false ? "is not" : "may not be"}. To keep that, choose a class with resourceGroup.`,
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
