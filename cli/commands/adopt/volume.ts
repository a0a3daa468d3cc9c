// Builds a PersistentVolume for a disk that is in the disk list and has no saved volume.
import { AZURE_DISK_DRIVER } from "../../../core";
import { DRIVER_ZONE_LABEL } from "../../../core/labels";
import { isZoneRedundant, PROVISIONED_BY } from "../../model/azure-disk";
import { isV2OrUltra } from "../../model/disk-traits";
import type { Disk } from "../../model/listed-disk";
import type { Volume } from "./saved";

/** What a claim asked for, and its disk does not record. */
export interface Usage {
  accessModes?: string[];
  volumeMode?: string;
  fsType?: string;
}

export interface Names {
  volume: string;
  namespace: string;
  claim: string;
  storageClass?: string;
}

/** A volume that only the named claim can bind, and whose deletion leaves the disk. */
export function volumeFor(disk: Disk, names: Names, usage: Usage): Volume {
  const zones = { key: DRIVER_ZONE_LABEL, operator: "In", values: zonesOf(disk) };
  const isShared = disk.maxShares > 1;
  return {
    metadata: { name: names.volume, annotations: { [PROVISIONED_BY]: AZURE_DISK_DRIVER } },
    spec: {
      capacity: { storage: `${disk.gibibytes}Gi` },
      accessModes: usage.accessModes ?? ["ReadWriteOnce"],
      volumeMode: usage.volumeMode ?? "Filesystem",
      persistentVolumeReclaimPolicy: "Retain",
      storageClassName: names.storageClass,
      // Without a UID, so that a new claim of this name binds it.
      claimRef: { namespace: names.namespace, name: names.claim },
      csi: {
        driver: AZURE_DISK_DRIVER,
        volumeHandle: disk.id,
        ...(usage.fsType && { fsType: usage.fsType }),
        volumeAttributes: {
          skuName: disk.sku,
          ...(isShared && { maxShares: String(disk.maxShares) }),
          // Azure refuses to attach these with the driver's default, a read cache.
          ...((isShared || isV2OrUltra(disk.sku)) && { cachingMode: "None" }),
        },
      },
      nodeAffinity: { required: { nodeSelectorTerms: [{ matchExpressions: [zones] }] } },
    },
  };
}

/** The driver's own values, in one term. "" is its zone for a node outside the zones. */
function zonesOf({ sku, region, zone }: Disk): string[] {
  if (isZoneRedundant(sku)) return [...[1, 2, 3, 4].map((number) => `${region}-${number}`), ""];
  return [zone ? `${region}-${zone}` : ""];
}
