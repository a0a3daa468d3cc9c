// A StorageClass, and what the driver's parameters say of a disk.
import { z } from "zod";
import { isV2OrUltra } from "../../core/azure";
import { listOf, metadata, optional, texts } from "./metadata";
import { expression } from "./node-selector";

export const storageClass = z.object({
  metadata: metadata.pick({ name: true, creationTimestamp: true }),
  provisioner: z.string(),
  parameters: texts.optional(),
  reclaimPolicy: z.string().default("Delete"),
  volumeBindingMode: optional,
  allowedTopologies: listOf(
    z.object({ matchLabelExpressions: listOf(expression.omit({ operator: true })) }),
  ),
});

export type StorageClass = z.output<typeof storageClass>;

export type DriverParameters = Record<string, string>;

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

export const DEFAULT_SKU = "StandardSSD_LRS";

/** The driver takes a parameter's name in any letter case. */
export function parameter(
  parameters: DriverParameters = {},
  ...names: string[]
): string | undefined {
  for (const key in parameters)
    if (parameters[key] && names.includes(key.toLowerCase())) return parameters[key];
  return undefined;
}

export const skuIn = (parameters?: DriverParameters): string | undefined =>
  parameter(parameters, "skuname", "storageaccounttype");

export function traitsIn(parameters?: DriverParameters): Traits {
  const sku = skuIn(parameters);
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

export function traitsOfClass({ parameters }: StorageClass): Traits {
  const traits = traitsIn(parameters);
  return { ...traits, sku: traits.sku ?? DEFAULT_SKU };
}
