// A disk is known by its ID in Azure, and may have several volumes. Every command asks here.
import { equalsIgnoringCase, isV2OrUltra } from "../../core/azure";
import { belongTogether } from "./binding";
import type { Claim } from "./claim";
import { parametersOf, redundancyOf, wasProvisioned, type Redundancy } from "./evidence";
import { getOrCreate } from "./get-or-create";
import type { ListedDisk } from "./listed-disk";
import { byName, keyOf } from "./metadata";
import type { Node } from "./node";
import type { Snapshot } from "./snapshot";
import {
  parameter,
  traitsIn,
  type DriverParameters,
  type StorageClass,
  type Traits,
} from "./storage-class";
import {
  claimKeysIn,
  isTemporary,
  markedPairs,
  unfinishedAmong,
  type Unfinished,
} from "./unfinished";
import { claimKeyOf, diskIdOf, isReleased, type Volume } from "./volume";

export interface Disk extends Traits, Redundancy {
  id: string;
  /** The one that a claim uses, or else the one that was meant for a claim last. */
  volume: Volume;
  /** All that name it, `volume` first. */
  volumes: Volume[];
  /** The claim that `volume` names, as NAMESPACE/NAME, whether or not it exists. */
  claimKey?: string;
  claim?: Claim;
  /** Whether it lies in a node resource group. Undefined: cannot tell. */
  diesWithCluster?: boolean;
  /** Its provisioner chose the group, so nobody has asked for that one. */
  wasGivenNoGroup: boolean;
  unfinished?: Unfinished;
  /** The volumes whose claim is being deleted. */
  losingClaim: Volume[];
  /** A migration that has ended keeps it, for a rollback or until its cleanup. */
  isKept: boolean;
}

const GROUP_ID = /\/subscriptions\/([^/]+)\/resourceGroups\/([^/]+)/i;

/** From a resource's ID, or from a node's `providerID`. */
export function groupIn(
  resourceId = "",
): { id: string; subscription: string; name: string } | undefined {
  const [id, subscription, name] = GROUP_ID.exec(resourceId) ?? [];
  return id && subscription && name ? { id: id.toLowerCase(), subscription, name } : undefined;
}

/** A machine that was joined by hand lies in a group that AKS does not delete. */
const isOfAks = ({ metadata }: Node): boolean =>
  metadata.labels["kubernetes.azure.com/managed"] !== "false";

const idOf = (volume: Volume): string | undefined => {
  const id = diskIdOf(volume);
  // Volumes that give no ID are not one disk for that.
  return id === "" ? keyOf(volume) : id?.toLowerCase();
};

export class Disks {
  readonly volumes: Map<string, Volume>;
  readonly claims: Map<string, Claim>;
  readonly classes: Map<string, StorageClass>;
  readonly unfinished: Unfinished[];
  /** The names of the node resource groups, by their IDs. */
  readonly nodeGroups: Map<string, string>;
  private readonly volumesById: Map<string | undefined, Volume[]>;
  private readonly claimsByVolume: Map<string | undefined, Claim>;
  private readonly unfinishedByClaim: Map<string, Unfinished>;
  private readonly listed: Map<string, ListedDisk>;
  private readonly kept: Set<Volume>;
  private readonly known = new Map<string, Disk>();

  constructor({ objects, listedDisks }: Pick<Snapshot, "objects" | "listedDisks">) {
    this.volumes = byName(objects.persistentvolumes);
    this.claims = byName(objects.persistentvolumeclaims);
    this.classes = byName(objects.storageclasses);
    const volumes = [...this.volumes.values()];
    this.volumesById = Map.groupBy(volumes, idOf);
    this.claimsByVolume = new Map(
      [...this.claims.values()].map((each) => [each.spec.volumeName, each]),
    );
    this.listed = new Map(listedDisks.map((each) => [each.id.toLowerCase(), each]));
    const groups = objects.nodes
      .filter(isOfAks)
      .flatMap(({ spec }) => groupIn(spec.providerID) ?? []);
    this.nodeGroups = new Map(groups.map(({ id, name }) => [id, name]));
    this.unfinished = unfinishedAmong(volumes, objects.validatingadmissionpolicies);
    this.unfinishedByClaim = new Map(
      this.unfinished.flatMap((each) => claimKeysIn(each).map((key) => [key, each] as const)),
    );
    this.kept = new Set(
      markedPairs(volumes).flatMap((pair) =>
        pair.some(({ status }) => status.phase === "Bound") ? pair.filter(isReleased) : [],
      ),
    );
  }

  all(): Disk[] {
    return [...this.volumesById.values()].flatMap(([volume]) => this.of(volume) ?? []);
  }

  /** Undefined for any other kind of volume. */
  of(volume: Volume | undefined): Disk | undefined {
    const id = volume && idOf(volume);
    if (!volume || id === undefined) return undefined;
    return getOrCreate(this.known, id, () => this.describe(volume, id));
  }

  /** In manifests, a claim may name its volume while the volume has no claimRef. */
  claimKeyFor(volume: Volume): string | undefined {
    const naming = this.claimsByVolume.get(keyOf(volume));
    return claimKeyOf(volume) ?? (naming && keyOf(naming));
  }

  unfinishedFor(claimKey = ""): Unfinished | undefined {
    return this.unfinishedByClaim.get(claimKey);
  }

  isNodeGroup(name?: string): boolean {
    return [...this.nodeGroups.values()].some((each) => equalsIgnoringCase(each, name));
  }

  private claimFor(volume: Volume): Claim | undefined {
    return this.claims.get(this.claimKeyFor(volume) ?? "");
  }

  private isLosingClaim(volume: Volume): boolean {
    const claim = this.claimFor(volume);
    return !!claim?.metadata.deletionTimestamp && belongTogether(volume, claim);
  }

  /** The lower, the more the volume says about who uses the disk. */
  private rankOf(volume: Volume): number {
    const claim = this.claimFor(volume);
    if (isTemporary(volume)) return 3;
    if (isReleased(volume)) return 2;
    return (claim ? belongTogether(volume, claim) : volume.status.phase === "Bound") ? 0 : 1;
  }

  private describe(any: Volume, key: string): Disk {
    const volumes = (this.volumesById.get(key) ?? []).toSorted(
      (one, other) => this.rankOf(one) - this.rankOf(other) || (keyOf(one) < keyOf(other) ? -1 : 1),
    );
    const [volume = any] = volumes;
    const [id, claimKey] = [diskIdOf(volume) ?? "", this.claimKeyFor(volume)];
    const classOf = ({ spec }: Volume): StorageClass | undefined =>
      this.classes.get(spec.storageClassName ?? "");
    const listed = this.listed.get(key);
    const redundancy = redundancyOf(volumes, classOf, listed);
    const parameters = parametersOf(volume, classOf(volume));
    const group = groupIn(id);
    const unfinished = this.unfinishedFor(claimKey);
    return {
      ...traitsOf(volume, { ...parameters }, listed),
      ...redundancy,
      sku: redundancy.sku,
      id,
      volume,
      volumes,
      claimKey,
      claim: this.claims.get(claimKey ?? ""),
      diesWithCluster:
        group && this.nodeGroups.size > 0 ? this.nodeGroups.has(group.id) : undefined,
      wasGivenNoGroup:
        !!parameters && wasProvisioned(volume) && !parameter(parameters, "resourcegroup"),
      unfinished,
      losingClaim: volumes.filter((each) => this.isLosingClaim(each)),
      isKept: !unfinished && this.kept.has(volume),
    };
  }
}

function traitsOf(volume: Volume, parameters: DriverParameters, listed?: ListedDisk): Traits {
  const { csi, azureDisk } = volume.spec;
  const traits = traitsIn({
    ...parameters,
    "csi.storage.k8s.io/fstype": (csi ?? azureDisk)?.fsType ?? "",
  });
  const group = groupIn(diskIdOf(volume));
  return {
    ...traits,
    group: group?.name,
    subscription: group?.subscription,
    ...(listed && traitsOfListed(listed)),
    isShared: isShared(traits, volume, listed),
  };
}

/** Any sign counts: the list may be older than the sharing. */
const isShared = (traits: Traits, { spec }: Volume, listed?: ListedDisk): boolean =>
  traits.isShared || spec.accessModes.includes("ReadWriteMany") || (listed?.maxShares ?? 1) > 1;

const traitsOfListed = ({ encryptionSet, sectorBytes, sku }: ListedDisk): Partial<Traits> => ({
  encryptionSet,
  sectorBytes: sectorBytes ?? (isV2OrUltra(sku) ? 4096 : 512),
});
