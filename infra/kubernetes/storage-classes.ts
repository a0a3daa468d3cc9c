import { CustomResource } from "@pulumi/kubernetes/apiextensions";
import { StorageClass } from "@pulumi/kubernetes/storage/v1";
import * as pulumi from "@pulumi/pulumi";
import { isV2OrUltra } from "../../core/azure";
import { warn } from "../pulumi/findings";
import { AZURE_DISK_DRIVER } from "../../core";
import { CLASS_TAG, CLUSTER_TAG } from "../../core/disk-tags";
import { checkComponent } from "../losses/before-up";
import { componentType } from "../names";
import { lateCreations } from "../pulumi/engine";
import { after, lift } from "../pulumi/inputs";
import * as settings from "../settings";
import { parseInput } from "../settings/arguments";
import { priorStateOf } from "../state/stored-state";
import { IS_DEFAULT, warnOfIneffectiveEdits } from "./class-edits";
import { connectAs, providerUrnOf } from "./deployed-cluster";
import { withOwnerLabel } from "./owner-label";
import { tagsForDriver } from "./disk-tags";

export const SNAPSHOT_CLASS = {
  apiVersion: "snapshot.storage.k8s.io/v1",
  kind: "VolumeSnapshotClass",
  metadata: { name: "azure-disk-snapshots" },
};

export interface ZrsStorageClassesArgs {
  /** Default: `premium-zrs` and `standard-ssd-zrs`, which bind at the first consumer. */
  classes?: settings.StorageClassSpec[];
  /**
   * The group for disks and snapshots, as given to `NapCluster`.
   * Default: the node resource group, which is deleted with the cluster.
   */
  diskResourceGroup?: pulumi.Input<string>;
  /** What is put into that group is tagged with this. Default: no such tag. */
  clusterName?: pulumi.Input<string>;
  /** For new disks, as given to `NapCluster`. Default: Azure's own keys. */
  diskEncryptionSetId?: pulumi.Input<string>;
  /** For new disks and snapshots. Default: none. */
  tags?: pulumi.Input<Record<string, pulumi.Input<string>>>;
  /** Whether to make the class `azure-disk-snapshots`. Default: with `diskResourceGroup`. */
  snapshotClass?: pulumi.Input<boolean>;
  /** The tokens from a refusal. Each permits one loss, such as that of a class in use. Default: none. */
  confirmDeletion?: string | string[];
}

type Parameters = Record<string, pulumi.Input<string>>;

/** Expandable storage classes for Azure disks, zone-redundant ones by default. */
export class ZrsStorageClasses extends pulumi.ComponentResource {
  /** The tags of every class, as `name=value`. */
  private readonly tags: pulumi.Input<string[]>;
  private readonly checked: Promise<void>;

  constructor(
    name: string,
    private readonly args: ZrsStorageClassesArgs = {},
    opts?: pulumi.ComponentResourceOptions,
  ) {
    super(componentType("ZrsStorageClasses"), name, {}, withOwnerLabel(opts));
    const { diskResourceGroup, diskEncryptionSetId, snapshotClass = !!diskResourceGroup } = args;
    const classes = settings.parseArgument("classes", settings.storageClasses, args.classes);
    const own = {
      setsTags: !!(diskResourceGroup ?? args.tags),
      setsEncryption: !!diskEncryptionSetId,
    };
    settings.checkClasses("classes", classes, own);
    this.tags = lift(parseInput("tags", settings.tags.default({}), args.tags), (given) => {
      const { pairs, warnings } = tagsForDriver(given);
      for (const warning of warnings) warn(warning, this);
      return pairs;
    });
    const prior = priorStateOf(this);
    const cluster = (): ReturnType<typeof connectAs> => connectAs(this);
    this.checked = checkComponent(this, {
      prior,
      wanted: providerUrnOf(this).then(() => ({
        storageClasses: classes,
        diskResourceGroup,
        diskEncryptionSetId,
      })),
      confirmDeletion: args.confirmDeletion,
      sources: { cluster },
    });
    const made = classes.map((spec) => ({ spec, object: this.createClass(name, spec) }));
    lateCreations().push(
      lift(snapshotClass, (isWanted) => isWanted && this.createSnapshotClass(name)),
    );
    this.registerOutputs(
      this.checked.then(async () => {
        await warnOfIneffectiveEdits(made, { prior: await prior, cluster }, this);
        return { name, made: made.map(({ object }) => object.metadata.uid) };
      }),
    );
  }

  private createClass(prefix: string, spec: settings.StorageClass): StorageClass {
    const { name, sku, fsType, mountOptions } = spec;
    const { diskEncryptionSetId: setId } = this.args;
    const parameters = {
      skuName: sku,
      // The driver's default, ReadOnly, would fail only when an Ultra disk is attached.
      ...(isV2OrUltra(sku) && { cachingMode: "None" }),
      ...(fsType && { "csi.storage.k8s.io/fstype": fsType }),
      ...spec.parameters,
      ...(setId && {
        diskEncryptionSetID: parseInput("diskEncryptionSetId", settings.diskEncryptionSetId, setId),
      }),
      ...this.placement([`${CLASS_TAG}=${name}`]),
    };
    return new StorageClass(
      `${prefix}-${name}`,
      {
        metadata: { name, annotations: spec.default ? { [IS_DEFAULT]: "true" } : {} },
        provisioner: AZURE_DISK_DRIVER,
        parameters,
        mountOptions: mountOptions.length > 0 ? mountOptions : undefined,
        allowVolumeExpansion: true,
        volumeBindingMode: spec.bindingMode,
        reclaimPolicy: spec.reclaimPolicy,
      },
      // A class is immutable. Making it anew touches none of its volumes.
      {
        parent: this,
        dependsOn: after(this.checked),
        replaceOnChanges: ["parameters", "volumeBindingMode", "reclaimPolicy"],
        deleteBeforeReplace: true,
      },
    );
  }

  private createSnapshotClass(name: string): void {
    const parameters = { incremental: "true", ...this.placement([]) };
    const fields = { driver: AZURE_DISK_DRIVER, deletionPolicy: "Retain", parameters };
    new CustomResource(
      name,
      { ...SNAPSHOT_CLASS, ...fields },
      { parent: this, dependsOn: after(this.checked) },
    );
  }

  /** The driver's parameters for the disk group and the tags. No name can hold the comma that it splits on. */
  private placement(ofClass: string[]): Parameters {
    const { diskResourceGroup: group, clusterName, tags: further } = this.args;
    if (!group && !further) return {};
    const cluster = parseInput("clusterName", settings.clusterName.optional(), clusterName);
    const tags = lift(cluster, (name) =>
      lift(this.tags, (own) =>
        [...ofClass, ...(name ? [`${CLUSTER_TAG}=${name}`] : []), ...own].join(),
      ),
    );
    return group
      ? { resourceGroup: parseInput("diskResourceGroup", settings.resourceGroupName, group), tags }
      : { tags };
  }
}
