// What a volume says of its Azure disk, and a class of the disks that it makes.
import { AZURE_DISK_DRIVER } from "../../core";

type Parameters = Record<string, string>;

export interface DiskVolume {
  spec: {
    accessModes?: string[];
    volumeMode?: string;
    storageClassName?: string;
    csi?: {
      driver?: string;
      volumeHandle?: string;
      fsType?: string;
      volumeAttributes?: Parameters;
    };
    azureDisk?: { diskURI?: string; fsType?: string };
  };
}

export interface DiskClass {
  metadata: { name: string };
  provisioner: string;
  parameters?: Parameters;
}

export interface Traits {
  /** Undefined where the objects do not show it. */
  sku?: string;
  /** Undefined for a class that uses the node resource group. */
  group?: string;
  subscription?: string;
  fsType: string;
  encryptionSet?: string;
  sectorBytes: number;
  isShared: boolean;
}

const DEFAULT_SKU = "StandardSSD_LRS";
const DISK_ID = /^\/subscriptions\/([^/]+)\/resourceGroups\/([^/]+)\//i;

/** The driver takes a parameter's name in any letter case. */
export const parameter = (parameters: Parameters = {}, ...names: string[]): string | undefined =>
  Object.entries(parameters).find(
    ([key, value]) => value && names.includes(key.toLowerCase()),
  )?.[1];

export const isAzureDisk = ({ spec }: DiskVolume): boolean =>
  !!spec.azureDisk || spec.csi?.driver === AZURE_DISK_DRIVER;

/** Premium SSD v2 and Ultra. They have 4096-byte sectors by default, and slow snapshots. */
export const isV2OrUltra = (sku = ""): boolean => /^(PremiumV2|UltraSSD)_/i.test(sku);

function traitsIn(parameters?: Parameters): Traits {
  const sku = parameter(parameters, "skuname", "storageaccounttype");
  const fsType =
    parameter(parameters, "fstype") ?? parameter(parameters, "csi.storage.k8s.io/fstype");
  return {
    sku,
    group: parameter(parameters, "resourcegroup"),
    subscription: parameter(parameters, "subscriptionid"),
    fsType: (fsType ?? "ext4").toLowerCase(),
    encryptionSet: parameter(parameters, "diskencryptionsetid"),
    sectorBytes: Number(
      parameter(parameters, "logicalsectorsize") ?? (isV2OrUltra(sku) ? 4096 : 512),
    ),
    isShared: Number(parameter(parameters, "maxshares")) > 1,
  };
}

export function traitsOfClass({ parameters }: DiskClass): Traits {
  const traits = traitsIn(parameters);
  return { ...traits, sku: traits.sku ?? DEFAULT_SKU };
}

/** The parameters that the disk was made with. An in-tree volume leaves them to its class. */
export function parametersOf({ spec }: DiskVolume, classes: DiskClass[]): Parameters | undefined {
  if (!spec.azureDisk) return spec.csi?.volumeAttributes;
  return classes.find(({ metadata }) => metadata.name === spec.storageClassName)?.parameters;
}

export function traitsOfVolume(volume: DiskVolume, classes: DiskClass[]): Traits {
  const { csi, azureDisk, accessModes = [] } = volume.spec;
  const parameters = parametersOf(volume, classes);
  const source = { ...azureDisk, ...csi };
  const traits = traitsIn({ ...parameters, "csi.storage.k8s.io/fstype": source.fsType ?? "" });
  const [, subscription, group] = DISK_ID.exec(source.volumeHandle ?? source.diskURI ?? "") ?? [];
  return {
    ...traits,
    sku: traits.sku ?? (wasProvisioned(volume) ? DEFAULT_SKU : undefined),
    subscription,
    group,
    isShared: traits.isShared || accessModes.includes("ReadWriteMany"),
  };
}

/** Whether the CSI driver made the disk. A volume that somebody wrote may leave anything out. */
export const wasProvisioned = ({ spec }: DiskVolume): boolean =>
  !!parameter(spec.csi?.volumeAttributes, "storage.kubernetes.io/csiprovisioneridentity");
