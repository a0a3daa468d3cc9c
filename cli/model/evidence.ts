// Whether a disk is tied to one zone, by the best of what shows it.
import { isZoneRedundant } from "../../core/azure";
import { zonesOfListed, type ListedDisk } from "./listed-disk";
import {
  DEFAULT_SKU,
  parameter,
  skuIn,
  type DriverParameters,
  type StorageClass,
} from "./storage-class";
import { affinityOf, PROVISIONED_BY, type Volume } from "./volume";
import { normalZone, zonesNamedBy } from "./zones";

/** Best first. `class` counts only if it is older than the volume. A person may have `typed` anything. */
const RANKS = ["azure", "provisioner", "class", "typed"] as const;
export type Evidence = (typeof RANKS)[number];

export interface Redundancy {
  /** Whether it is locally redundant. Undefined: cannot tell. */
  isZonal?: boolean;
  evidence?: Evidence;
  sku?: string;
  /** Of a locally redundant disk. */
  zone?: string;
}

type Sighting = Redundancy & { evidence: Evidence };

/** Only the CSI provisioner writes its identity. An in-tree volume has nothing but the annotation. */
export const wasProvisioned = ({ metadata, spec }: Volume): boolean =>
  spec.azureDisk
    ? !!metadata.annotations?.[PROVISIONED_BY]
    : !!parameter(spec.csi?.volumeAttributes, "storage.kubernetes.io/csiprovisioneridentity");

/** The parameters that the disk was made with. An in-tree volume leaves them to its class. */
export function parametersOf(
  volume: Volume,
  itsClass?: StorageClass,
): DriverParameters | undefined {
  if (!volume.spec.azureDisk) return volume.spec.csi?.volumeAttributes;
  const [classTime, volumeTime] = [itsClass, volume].map(
    (each) => each?.metadata.creationTimestamp,
  );
  const isMadeAnew = !!classTime && !!volumeTime && classTime > volumeTime;
  return isMadeAnew ? undefined : itsClass && (itsClass.parameters ?? {});
}

const bySku = (evidence: Evidence, sku?: string): Sighting[] =>
  sku ? [{ evidence, sku, isZonal: !isZoneRedundant(sku) }] : [];

function byZones(evidence: Evidence, [zone, second]: string[]): Sighting[] {
  if (!zone) return [];
  return [second ? { evidence, isZonal: false } : { evidence, isZonal: true, zone }];
}

/** Only a locally redundant disk has a zone to find out. */
function sightingsOfDriver(volume: Volume, sku = DEFAULT_SKU): Sighting[] {
  const zones = isZoneRedundant(sku) ? [] : zonesNamedBy(affinityOf(volume));
  return [...bySku("provisioner", sku), ...byZones("provisioner", zones)];
}

function sightingsIn(volume: Volume, itsClass?: StorageClass): Sighting[] {
  const sku = skuIn(parametersOf(volume, itsClass));
  const isProvisioned = wasProvisioned(volume);
  if (isProvisioned && !volume.spec.azureDisk) return sightingsOfDriver(volume, sku);
  const zones = zonesNamedBy(affinityOf(volume));
  const ofClass = volume.spec.azureDisk ? bySku("class", sku) : [];
  if (isProvisioned) return [...byZones("provisioner", zones), ...ofClass];
  const typed = [...(volume.spec.azureDisk ? [] : bySku("typed", sku)), ...byZones("typed", zones)];
  // A false all-clear is the worse mistake, so a person must have said "redundant" both ways.
  const isAgreed = typed.filter(({ isZonal }) => !isZonal).length === 2;
  return [...ofClass, ...typed.filter(({ isZonal }) => isZonal || isAgreed)];
}

const sightingsOfAzure = (listed: ListedDisk): Sighting[] => [
  ...bySku("azure", listed.sku),
  ...byZones("azure", zonesOfListed(listed).map(normalZone)),
];

/** `volumes` are all those of one disk. */
export function redundancyOf(
  volumes: Volume[],
  classOf: (volume: Volume) => StorageClass | undefined,
  listed?: ListedDisk,
): Redundancy {
  const all = listed
    ? sightingsOfAzure(listed)
    : volumes.flatMap((volume) => sightingsIn(volume, classOf(volume)));
  const rankOf = ({ evidence, sku }: Sighting): number =>
    RANKS.indexOf(evidence) * 2 + Number(!sku);
  const [best] = all.sort((one, other) => rankOf(one) - rankOf(other));
  if (!best) return {};
  // Where two of a rank disagree, as two volumes that were typed may, the disk is taken to be tied.
  const isZonal = all.some((each) => each.isZonal && isAsGood(each, best));
  const agreeing = all.filter((each) => each.isZonal === isZonal);
  return {
    isZonal,
    evidence: best.evidence,
    sku: agreeing.find(({ sku }) => sku)?.sku,
    zone: agreeing.find(({ zone }) => zone)?.zone,
  };
}

/** A provisioner's SKU overrules its zones, which somebody may have narrowed in a copy of the volume. */
const isAsGood = (one: Sighting, best: Sighting): boolean =>
  one.evidence === best.evidence && (best.evidence === "typed" || !!one.sku === !!best.sku);
