// Builds a PersistentVolume for a disk that is in the disk list and has no saved volume.
import { AZURE_DISK_DRIVER } from "../../../core";
import { isV2OrUltra } from "../../../core/azure";
import { DRIVER_ZONE_LABEL } from "../../../core/labels";
import { zonesOfListed, type ListedDisk } from "../../model/listed-disk";
import { PROVISIONED_BY, type Volume } from "../../model/volume";
import type { Manifest } from "./saved";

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
export function volumeFor(disk: ListedDisk, names: Names, usage: Usage): Manifest<Volume> {
  const zones = { key: DRIVER_ZONE_LABEL, operator: "In", values: zonesOfListed(disk) };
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
