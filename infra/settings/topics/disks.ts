import { under, when, type Conflict } from "../conflict";
import { nodeResourceGroupOf } from "../defaults";
import type { Fields, Warning } from "../setting";
import type { Named, Topic } from "../topic";
import { isSameName, resourceGroupName } from "../values/azure-values";
import { flag } from "../values/basic";
import { clashingParameters } from "../values/disk-parameters";
import { diskEncryptionSetId } from "../values/resource-ids";
import { isZoneRedundant } from "../../../core/azure";
import { storageClasses, type StorageClass } from "../values/storage-class";

export const diskFields = {
  storageClasses: {
    type: storageClasses,
    unset: "[two classes](#storage-classes)",
    description: "The kinds of disk that a PVC can ask for.",
  },
  diskResourceGroup: {
    type: resourceGroupName.optional(),
    unset: "the node resource group",
    description:
      "An existing group in which new disks and snapshots [outlive the cluster](disks.md). The stack never deletes it.",
    mayBeOutput: true,
  },
  diskEncryptionSetId: {
    type: diskEncryptionSetId.optional(),
    unset: "Azure's own keys",
    description:
      "The resource ID of an existing disk encryption set for the classes' new disks. The control plane gets Reader on it.",
    mayBeOutput: true,
    stacks: "own",
  },
  tagDisks: {
    type: flag.default(false),
    description:
      "New disks carry the stack's tags. This, and then each new tag, makes the classes anew.",
    stacks: "own",
  },
} as const satisfies Fields;

export function diskGroupConflicts(settings: Named): Conflict[] {
  const { diskResourceGroup, resourceGroupName: own, clusterName, location } = settings;
  if (settings.existingCluster) return [];
  // In brackets, so that the sentence's full stop is not copied with the command.
  const remedy = `Make one for the disks (az group create --name ${clusterName}-disks --location ${location})`;
  return [
    ...when(!settings.useExistingResourceGroup && isSameName(diskResourceGroup, own), {
      path: ["diskResourceGroup"],
      allowed: `another group than the stack's own, which pulumi destroy deletes with all that is in it. ${remedy}`,
      judgedBy: ["resourceGroupName", "useExistingResourceGroup"],
    }),
    ...when(isSameName(diskResourceGroup, nodeResourceGroupOf(own, clusterName)), {
      path: ["diskResourceGroup"],
      allowed: `another group than the node resource group, which AKS deletes with the cluster. ${remedy}`,
      judgedBy: ["resourceGroupName", "clusterName"],
    }),
  ];
}

function conflicts(settings: Named): Conflict[] {
  const own = {
    setsTags: !!settings.diskResourceGroup || settings.tagDisks,
    setsEncryption: !!settings.diskEncryptionSetId,
  };
  const ofClasses = clashingParameters(settings.storageClasses, own);
  return [
    ...diskGroupConflicts(settings),
    ...under(["storageClasses"], ofClasses, [
      "diskResourceGroup",
      "tagDisks",
      "diskEncryptionSetId",
    ]),
  ];
}

const ULTRA_LABEL = "karpenter.azure.com/sku-storage-ultra-ssd";

function ofClass({ sku, bindingMode, parameters }: StorageClass, settings: Named): Warning[] {
  const hasUltraPool = settings.nodePools.some(({ requirements }) =>
    requirements.some(({ key }) => key === ULTRA_LABEL),
  );
  return [
    !isZoneRedundant(sku) &&
      bindingMode === "Immediate" &&
      "bindingMode is Immediate, so a disk of this SKU is made in a zone before its pod has one. Use WaitForFirstConsumer.",
    sku === "UltraSSD_LRS" &&
      !settings.existingCluster &&
      !hasUltraPool &&
      `sku is UltraSSD_LRS, which attaches only to the nodes of a pool that requires ${ULTRA_LABEL} In true. Add such a pool.`,
    !!parameters.diskEncryptionSetID &&
      "parameters names a disk encryption set, and the stack grants no role on that one. Give the control plane's identity Reader on it.",
  ];
}

function warnings(settings: Named): Warning[] {
  const { zones, storageClasses: classes } = settings;
  return [
    zones.length === 0 &&
      classes.some(({ sku }) => isZoneRedundant(sku)) &&
      "zones is empty, and a region without zones has no zone-redundant disks. If this is one, set storageClasses to [] or to LRS classes.",
    ...classes.flatMap((each, index) =>
      ofClass(each, settings).map((warning) => warning && `storageClasses[${index}].${warning}`),
    ),
  ];
}

export const disks: Topic = {
  title: "Disks",
  stacks: "both",
  fields: diskFields,
  conflicts,
  warnings,
};
