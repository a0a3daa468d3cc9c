// Decides whether one claim can move, and where to.
import { ZONE_KEYS } from "../../../core";
import { equalsIgnoringCase, isZoneRedundant } from "../../../core/azure";
import { DRIVER_ZONE_LABEL } from "../../../core/labels";
import { parseQuantity } from "../../../core/quantity";
import { inProse } from "../../advice/command";
import { repairVolumes } from "../../advice/operations";
import { podOwning, type Claim } from "../../model/claim";
import type { Disk } from "../../model/disk";
import { classesThatKeep, classNeededFor, lossesOf, whyNotMovable } from "../../model/eligibility";
import { isUnderRepair, migrationOf } from "../../model/marks";
import { isChanging } from "../../model/resize";
import { traitsOfClass, type StorageClass } from "../../model/storage-class";
import { affinityOf, type Volume } from "../../model/volume";
import { zoneLabel, zonesNamedBy } from "../../model/zones";
import { CLASS_ANNOTATION } from "./claims";
import { SNAPSHOT_SOURCE_FINALIZER } from "./forward";
import type { Inventory } from "./inventory";
import { saved, type Move } from "./journal";
import { nodeIn } from "./nodes";
import { isInUse } from "./volumes";

const KNOWN_FINALIZERS = ["kubernetes.io/pvc-protection", SNAPSHOT_SOURCE_FINALIZER];

export type Verdict =
  | { result: "unchanged" | "refused"; reason: string; to?: string }
  | { result: "planned"; move: Move; losses: string[] };

export const classOf = ({ metadata, spec }: Move["claim"]): string =>
  metadata.annotations?.[CLASS_ANNOTATION] ?? spec.storageClassName ?? "";

export const volumeOf = ({ spec }: Claim, { disks }: Inventory): Volume | undefined =>
  disks.volumes.get(spec.volumeName ?? "");

export const diskOfClaim = (claim: Claim, inventory: Inventory): Disk | undefined =>
  inventory.disks.of(volumeOf(claim, inventory));

/** `podZone` is where the claim's pod runs. */
export function planMove(
  claim: Claim,
  inventory: Inventory,
  { to, podZone }: { to?: StorageClass; podZone?: string },
): Verdict {
  const volume = volumeOf(claim, inventory);
  if (!volume)
    return { result: "refused", reason: "it has no volume, so there is nothing to copy" };
  const disk = inventory.disks.of(volume);
  if (!disk) return { result: "unchanged", reason: "it is not an Azure disk" };
  const done = whyAlreadyDone(disk, to);
  if (done) return { result: "unchanged", reason: done };
  const target =
    whyNotMovable(disk, to) ??
    claimRefusal(claim, volume, inventory) ??
    to ??
    chooseClass(disk, inventory);
  if (typeof target === "string")
    return { result: "refused", reason: target, to: to?.metadata.name };

  const zones = zonesFor(target, disk, podZone);
  const reason = placementRefusal(claim, target, { zones, inventory });
  if (reason) return { result: "refused", reason, to: target.metadata.name };
  const move = {
    claim: saved(claim),
    volume: volume.metadata.name,
    disk: disk.id,
    from: classOf(claim),
    to: target.metadata.name,
    policy: target.reclaimPolicy,
    zones,
    size: sizeFor(claim, volume),
  };
  return { result: "planned", move, losses: lossesOf(disk, target, inventory.disks) };
}

function sizeFor(claim: Claim, volume: Volume): string {
  const [asked = "0", has = "0"] = [
    claim.spec.resources.requests?.storage,
    volume.spec.capacity?.storage,
  ];
  return parseQuantity(has) > parseQuantity(asked) ? has : asked;
}

/** A class of the same name may have been made anew since the disk was, as for a disk group. */
function whyAlreadyDone(disk: Disk, to?: StorageClass): string | undefined {
  if (!to) return disk.isZonal === false ? "its disk is zone-redundant" : undefined;
  const copy = traitsOfClass(to);
  const keys = ["sku", "encryptionSet", ...(copy.group ? (["group"] as const) : [])] as const;
  const isAlike = keys.every((key) => equalsIgnoringCase(disk[key], copy[key]));
  return isAlike && disk.volume.spec.storageClassName === to.metadata.name
    ? `its disk is as the class ${to.metadata.name} makes them`
    : undefined;
}

function chooseClass(disk: Disk, { disks }: Inventory): StorageClass | string {
  const classes = classesThatKeep(disk, disks);
  const [only, second] = classes;
  if (second)
    return `several classes would do: ${classes.map(({ metadata }) => metadata.name).join(", ")}. Choose one with --to`;
  if (only) return only;
  return disk.sku
    ? `no zone-redundant class keeps what its disk has. Create one with ${classNeededFor(disk)}, or choose any with --to`
    : "nothing that can be relied on shows its disk's SKU. Give --disks the output of az disk list, or choose a class with --to";
}

function claimRefusal(claim: Claim, volume: Volume, inventory: Inventory): string | undefined {
  const { name } = volume.metadata;
  if (isUnderRepair(volume) || inventory.beingRepaired.includes(name))
    return `a repair holds its volume. Finish that first: ${inProse(repairVolumes([name]), inventory.connection)}`;
  if (!isInUse(volume, claim) || volume.metadata.deletionTimestamp)
    return "it and its volume are not both Bound, or one is being deleted";
  if (isChanging(volume, claim))
    return "a resize or a change of its attributes class is under way. Let it end first";
  const sharer = inventory.disks
    .of(volume)
    ?.volumes.find((other) => other !== volume && !migrationOf(other))?.metadata.name;
  return sharer
    ? `the volume ${sharer} names the same disk, so something else may write to it`
    : metadataRefusal(claim);
}

/** With these a sync replaces an object whose immutable fields differ. */
const FORCING = {
  "kustomize.toolkit.fluxcd.io/force": /^enabled$/i,
  "argocd.argoproj.io/sync-options": /\bForce=true/i,
};

function metadataRefusal(claim: Claim): string | undefined {
  const { finalizers = [], annotations, labels } = claim.metadata;
  const pod = podOwning(claim);
  if (pod)
    return `it belongs to the pod ${pod.name}, and is deleted with it. Change the class in that pod's template`;
  const unknown = finalizers.filter((finalizer) => !KNOWN_FINALIZERS.includes(finalizer));
  if (unknown.length > 0)
    return `it has the unknown finalizer ${unknown.join(", ")}, whose owner may act on a deletion`;
  const marks = { ...labels, ...annotations };
  const forcing = Object.entries(FORCING).find(([key, value]) => value.test(marks[key] ?? ""));
  return (
    forcing &&
    `it has ${forcing[0]}, so the next sync would replace it with an empty one. Remove that first`
  );
}

/** Those that the class allows. A locally redundant copy also has to be where the pod can run. */
function zonesFor(to: StorageClass, disk: Disk, podZone?: string): string[] | undefined {
  const allowed = to.allowedTopologies
    .flatMap(({ matchLabelExpressions }) => matchLabelExpressions)
    .flatMap(({ key, values }) => (ZONE_KEYS.includes(key) ? values : []));
  const named = disk.zone ? [disk.zone] : zonesNamedBy(affinityOf(disk.volume));
  const own =
    podZone === undefined ? named.map((zone) => zoneLabel(DRIVER_ZONE_LABEL, zone)) : [podZone];
  const needed = isZoneRedundant(traitsOfClass(to).sku) ? [] : own;
  if (allowed.length > 0 && needed.length > 0)
    return needed.filter((zone) => allowed.includes(zone));
  return [allowed, needed].find((zones) => zones.length > 0);
}

function placementRefusal(
  claim: Claim,
  to: StorageClass,
  { zones, inventory }: { zones?: string[]; inventory: Inventory },
): string | undefined {
  const { name, namespace } = claim.metadata;
  if (!nodeIn(zones, inventory.nodes))
    return `no node with the disk driver is in a zone that both the class ${to.metadata.name} and the disk allow. Choose another class`;
  const rival = [...inventory.disks.volumes.values()].find(
    ({ spec: { claimRef, storageClassName } }) =>
      claimRef
        ? !claimRef.uid && claimRef.name === name && claimRef.namespace === namespace
        : storageClassName === to.metadata.name && to.volumeBindingMode !== "WaitForFirstConsumer",
  );
  return (
    rival &&
    `Kubernetes could bind the new PVC to the free volume ${rival.metadata.name} in place of the copy. Delete that volume, or reserve it for another PVC`
  );
}
