import { CustomResource } from "@pulumi/kubernetes/apiextensions";
import { StorageClass } from "@pulumi/kubernetes/storage/v1";
import * as pulumi from "@pulumi/pulumi";
import { AZURE_DISK_DRIVER } from "../../core";
import { CLASS_TAG, CLUSTER_TAG } from "../../core/disk-tags";
import { lift } from "../pulumi/inputs";
import { componentType } from "../names";
import { clusterName, parseArgument, resourceGroupName, storageClasses } from "../settings";
import type { StorageClassSpec } from "../settings";
import { parseInput } from "../settings/arguments";
import { declared } from "./declared";

const SNAPSHOT_CLASS = "azure-disk-snapshots";
const IS_DEFAULT = { "storageclass.kubernetes.io/is-default-class": "true" };

export interface ZrsStorageClassesArgs {
  /** Default: `premium-zrs` and `standard-ssd-zrs`, which bind at the first consumer. */
  classes?: StorageClassSpec[];
  /**
   * The group for disks and snapshots, as given to `NapCluster`. It also adds a snapshot class.
   * Default: the node resource group, which is deleted with the cluster.
   */
  diskResourceGroup?: pulumi.Input<string>;
  /** What is put into that group is tagged with this. Default: no such tag. */
  clusterName?: pulumi.Input<string>;
}

/** Expandable storage classes for zone-redundant disks. */
export class ZrsStorageClasses extends pulumi.ComponentResource {
  constructor(
    name: string,
    args: ZrsStorageClassesArgs = {},
    opts?: pulumi.ComponentResourceOptions,
  ) {
    super(componentType("ZrsStorageClasses"), name, {}, declared(opts));
    for (const storageClass of parseArgument("classes", storageClasses, args.classes)) {
      new StorageClass(
        `${name}-${storageClass.name}`,
        {
          metadata: {
            name: storageClass.name,
            annotations: storageClass.default ? IS_DEFAULT : {},
          },
          provisioner: AZURE_DISK_DRIVER,
          parameters: {
            skuName: storageClass.sku,
            ...placement(args, [`${CLASS_TAG}=${storageClass.name}`]),
          },
          allowVolumeExpansion: true,
          volumeBindingMode: storageClass.bindingMode,
          reclaimPolicy: storageClass.reclaimPolicy,
        },
        // A class is immutable. Making it anew touches none of its volumes.
        {
          parent: this,
          replaceOnChanges: ["parameters", "volumeBindingMode", "reclaimPolicy"],
          deleteBeforeReplace: true,
        },
      );
    }
    if (args.diskResourceGroup) {
      const snapshotClass = {
        apiVersion: "snapshot.storage.k8s.io/v1",
        kind: "VolumeSnapshotClass",
        metadata: { name: SNAPSHOT_CLASS },
        driver: AZURE_DISK_DRIVER,
        deletionPolicy: "Retain",
        parameters: { incremental: "true", ...placement(args, []) },
      };
      new CustomResource(name, snapshotClass, { parent: this });
    }
    this.registerOutputs({});
  }
}

/** The driver's parameters for the disk group. No name can hold the comma or `=` that it splits on. */
function placement(
  args: ZrsStorageClassesArgs,
  tags: string[],
): Record<string, pulumi.Input<string>> {
  if (!args.diskResourceGroup) return {};
  const cluster = parseInput("clusterName", clusterName.optional(), args.clusterName);
  return {
    resourceGroup: parseInput("diskResourceGroup", resourceGroupName, args.diskResourceGroup),
    tags: lift(cluster, (name) => (name ? [...tags, `${CLUSTER_TAG}=${name}`] : tags).join()),
  };
}
