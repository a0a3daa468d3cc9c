import { mismatchOf } from "../model/binding";
import { mayProvisionDisks, STORAGE_PROVISIONER, type Claim } from "../model/claim";
import type { Disk } from "../model/disk";
import { getOrCreate } from "../model/get-or-create";
import { oneOf, termOf, type Rule } from "../model/node-selector";
import { claimsOf, ownRulesOf, type Pod } from "../model/pod";
import { traitsOfClass, type StorageClass } from "../model/storage-class";
import { affinityOf, isAzureDisk, isReserved, type Volume } from "../model/volume";
import { zonesNamedBy } from "../model/zones";
import { perCluster, type Cluster } from "./cluster";

/** One of a pod's claims, with as much as exists behind it. */
export interface Mount {
  claimName: string;
  isEphemeral: boolean;
  claim?: Claim;
  volume?: Volume;
  disk?: Disk;
  storageClass?: StorageClass;
}

/** A pod in its cluster: what every finding is drawn from. */
export interface PodContext {
  cluster: Cluster;
  pod: Pod;
  mounts: Mount[];
}

const contexts = perCluster(() => new Map<Pod, PodContext>());

export const contextOf = (cluster: Cluster, pod: Pod): PodContext =>
  getOrCreate(contexts(cluster), pod, () => lookUp(cluster, pod));

function lookUp(cluster: Cluster, pod: Pod): PodContext {
  const claims = new Map(claimsOf(pod).map((claim) => [claim.name, claim]));
  const mounts = [...claims.values()].map(({ name, isEphemeral }) => {
    const claim = cluster.claims.get(`${pod.metadata.namespace}/${name}`);
    const volume = claim && volumeOf(cluster, claim);
    return {
      claimName: name,
      isEphemeral,
      claim,
      volume,
      disk: cluster.disks.of(volume),
      storageClass: cluster.classes.get(claim?.spec.storageClassName ?? ""),
    };
  });
  return { cluster, pod, mounts };
}

/** An unbound claim takes a volume that is reserved for it, as those of `adopt` are, if it fits. */
function volumeOf(cluster: Cluster, claim: Claim): Volume | undefined {
  const { volumeName } = claim.spec;
  if (volumeName) return cluster.volumes.get(volumeName);
  return cluster
    .volumesNaming(claim)
    .find((volume) => isReserved(volume) && !mismatchOf(claim, volume));
}

/** True also when nothing shows what kind of storage the claim is for. */
export function mayBeAzureDisk({ claim, volume, storageClass }: Mount): boolean {
  if (volume) return isAzureDisk(volume);
  const annotated = claim?.metadata.annotations?.[STORAGE_PROVISIONER];
  return mayProvisionDisks(annotated ?? storageClass?.provisioner);
}

export const hasAzureDisk = ({ pod, mounts }: PodContext): boolean =>
  mounts.some(mayBeAzureDisk) || pod.spec.volumes.some(({ azureDisk }) => azureDisk);

/** The nodes that the volume allows or, before there is one, that its class does. */
export function ruleOf({ volume, storageClass }: Mount): Rule | undefined {
  const terms = volume
    ? affinityOf(volume)
    : storageClass?.allowedTopologies.map(({ matchLabelExpressions }) =>
        termOf(matchLabelExpressions.map(({ key, values }) => oneOf(key, values))),
      );
  return terms?.length ? terms : undefined;
}

export const rulesOf = (mounts: Mount[]): Rule[] =>
  mounts.map(ruleOf).filter((rule) => rule !== undefined);

export const allRulesOf = ({ pod, mounts }: PodContext): Rule[] => [
  ...ownRulesOf(pod),
  ...rulesOf(mounts),
];

/** Of its disk, or of the one that its class would make. */
export const skuOf = ({ volume, disk, storageClass }: Mount): string | undefined =>
  volume ? disk?.sku : storageClass && traitsOfClass(storageClass).sku;

export const isLocallyRedundant = ({ disk }: Mount): boolean => !!disk?.isZonal;

/** A locally redundant disk whose volume does not say in which zone it is. */
export const hasUnknownZone = (mount: Mount): boolean =>
  isLocallyRedundant(mount) && zonesNamedBy(ruleOf(mount) ?? []).length !== 1;

export const isShared = ({ volume }: Mount): boolean =>
  volume?.spec.accessModes.some((mode) => mode.endsWith("Many")) ?? false;

export const volumeNames = (mounts: Mount[]): string[] =>
  mounts.flatMap(({ volume }) => volume?.metadata.name ?? []);
