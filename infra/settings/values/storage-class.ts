import type { z } from "zod";
import { shapeOf, type Fields } from "../setting";
import { flag, isUniqueBy, listOf, matching, object, oneOf } from "./basic";
import { diskParameters, conflictsWithSku } from "./disk-parameters";
import { objectName } from "./kubernetes-values";

export const storageClassFields = {
  name: { type: objectName, description: "What a PVC gives as its `storageClassName`." },
  sku: {
    type: oneOf([
      "Premium_ZRS",
      "StandardSSD_ZRS",
      "Premium_LRS",
      "StandardSSD_LRS",
      "Standard_LRS",
      "PremiumV2_LRS",
      "UltraSSD_LRS",
    ]),
    description:
      "`Premium_ZRS` or `StandardSSD_ZRS`. Or, bound to one zone: `Premium_LRS`, `StandardSSD_LRS`, `Standard_LRS`, `PremiumV2_LRS`, `UltraSSD_LRS`.",
  },
  bindingMode: {
    type: oneOf(["WaitForFirstConsumer", "Immediate"]).default("WaitForFirstConsumer"),
    description: "Or `Immediate`.",
  },
  reclaimPolicy: {
    type: oneOf(["Delete", "Retain"]).default("Delete"),
    description: "Or `Retain`.",
  },
  default: {
    type: flag.default(false),
    description: "A PVC that names no class gets this one. At most one class can be the default.",
  },
  fsType: {
    type: oneOf(["ext4", "xfs", "btrfs", "ext3", "ext2"]).optional(),
    unset: "ext4",
    description: "Or `xfs`, `btrfs`, `ext3`, `ext2`.",
  },
  mountOptions: {
    type: listOf(matching(/^\P{Cc}+$/u, "a mount option such as noatime")).default([]),
    description: "Such as `noatime`.",
  },
  parameters: {
    type: diskParameters.default({}),
    description:
      "Any other parameter of the Azure Disk driver, such as `DiskIOPSReadWrite`. A name or value that the driver or the SKU would refuse fails the preview.",
  },
} as const satisfies Fields;

export const storageClass = object(shapeOf(storageClassFields)).superRefine(
  ({ sku, parameters }, context) => {
    for (const { path, allowed } of conflictsWithSku(sku, parameters)) {
      context.addIssue({ code: "custom", path, message: allowed });
    }
  },
);

export const storageClasses = listOf(storageClass)
  .refine(isUniqueBy("name"), "classes with different names")
  .refine(
    (classes) => classes.filter((each) => each.default).length <= 1,
    "classes of which at most one is the default",
  )
  .prefault([
    { name: "premium-zrs", sku: "Premium_ZRS" },
    { name: "standard-ssd-zrs", sku: "StandardSSD_ZRS" },
  ]);

/** A class as users write it: only `name` and `sku` are required. */
export type StorageClassSpec = z.input<typeof storageClass>;
export type StorageClass = z.output<typeof storageClass>;
