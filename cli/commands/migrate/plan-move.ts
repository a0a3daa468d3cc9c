// Decides whether one claim can move, and where to.
import { areTerms, termsOf, ZONE_KEYS } from "../../../core";
import { parseQuantity } from "../../../core/quantity";
import { isZoneRedundant } from "../../model/azure-disk";
import { diskOf, type Claim, type Volume } from "../../model/objects";
import { isHeld } from "../../operation/merge/changes";
import { isChanging } from "../../model/resize";
import { CLASS_ANNOTATION } from "./claims";
import { isAzureDisk, traitsOfClass, traitsOfVolume } from "../../model/disk-traits";
import { classesThatKeep, classNeededFor, lossesOf, whyNotMovable } from "../../model/eligibility";
import { SNAPSHOT_SOURCE_FINALIZER } from "./forward";
import { saved, type Move } from "./journal";
import { migrationOf } from "../../model/marks";
import { nodeIn } from "./nodes";
import { volumeWithSameDisk } from "./state";
import type { StorageClass, Inventory } from "./inventory";
import { isInUse } from "./volumes";

const KNOWN_FINALIZERS = ["kubernetes.io/pvc-protection", SNAPSHOT_SOURCE_FINALIZER];

export type Verdict =
  | { result: "unchanged" | "refused"; reason: string; to?: string }
  | { result: "planned"; move: Move; losses: string[] };

export const classOf = ({ metadata, spec }: Move["claim"]): string =>
  metadata.annotations?.[CLASS_ANNOTATION] ?? spec.storageClassName ?? "";

export const volumeOf = ({ spec }: Claim, { volumes }: Inventory): Volume | undefined =>
  volumes.get(spec.volumeName ?? "");

const zonesOf = (volume: Volume): string[] => {
  const terms = termsOf(volume);
  return (areTerms(terms) ? terms : [])
    .flatMap(({ matchExpressions }) => matchExpressions ?? [])
    .flatMap(
      ({ key, operator, values }) => (operator === "In" && ZONE_KEYS.includes(key) && values) || [],
    );
};

/** By its SKU, or else by a node affinity with one zone. */
export function isLocallyRedundant(volume: Volume | undefined, { classes }: Inventory): boolean {
  if (!volume || !isAzureDisk(volume)) return false;
  const traits = traitsOfVolume(volume, classes);
  return traits.sku ? !isZoneRedundant(traits.sku) : new Set(zonesOf(volume)).size === 1;
}

/** `podZone` is where the claim's pod runs. */
export function planMove(
  claim: Claim,
  inventory: Inventory,
  { to, podZone }: { to?: StorageClass; podZone?: string },
): Verdict {
  const volume = volumeOf(claim, inventory);
  if (!volume)
    return { result: "refused", reason: "it has no volume, so there is nothing to copy" };
  const done = whyAlreadyDone(volume, inventory, to);
  if (done) return { result: "unchanged", reason: done };
  const target =
    whyNotMovable(volume, inventory, to) ??
    claimRefusal(claim, volume, inventory) ??
    to ??
    chooseClass(volume, inventory);
  if (typeof target === "string")
    return { result: "refused", reason: target, to: to?.metadata.name };

  const zones = zonesFor(target, volume, podZone);
  const reason = placementRefusal(claim, target, { zones, inventory });
  if (reason) return { result: "refused", reason, to: target.metadata.name };
  const move = {
    claim: saved(claim),
    volume: volume.metadata.name,
    disk: diskOf(volume) ?? "",
    from: classOf(claim),
    to: target.metadata.name,
    policy: target.reclaimPolicy,
    zones,
    size: sizeFor(claim, volume),
  };
  return { result: "planned", move, losses: lossesOf(volume, inventory, target) };
}

function sizeFor(claim: Claim, volume: Volume): string {
  const [asked = "0", has = "0"] = [
    claim.spec.resources.requests?.storage,
    volume.spec.capacity?.storage,
  ];
  return parseQuantity(has) > parseQuantity(asked) ? has : asked;
}

/** A class of the same name may have been made anew since the disk was, as for a disk group. */
function whyAlreadyDone(
  volume: Volume,
  inventory: Inventory,
  to?: StorageClass,
): string | undefined {
  if (!isAzureDisk(volume)) return "it is not an Azure disk";
  const disk = traitsOfVolume(volume, inventory.classes);
  if (!to) return isZoneRedundant(disk.sku) ? "its disk is zone-redundant" : undefined;
  const copy = traitsOfClass(to);
  const keys = ["sku", "encryptionSet", ...(copy.group ? (["group"] as const) : [])] as const;
  const isAlike = keys.every((key) => disk[key]?.toLowerCase() === copy[key]?.toLowerCase());
  return isAlike && volume.spec.storageClassName === to.metadata.name
    ? `its disk is as the class ${to.metadata.name} makes them`
    : undefined;
}

function chooseClass(volume: Volume, inventory: Inventory): StorageClass | string {
  const classes = classesThatKeep(volume, inventory);
  const [only, second] = classes;
  if (second)
    return `several classes would do: ${classes.map(({ metadata }) => metadata.name).join(", ")}. Choose one with --to`;
  if (only) return only;
  return traitsOfVolume(volume, inventory.classes).sku
    ? `no zone-redundant class keeps what its disk has. Create one with ${classNeededFor(volume, inventory)}, or choose any with --to`
    : "its volume does not show the disk's SKU. Choose a class with --to";
}

function claimRefusal(claim: Claim, volume: Volume, inventory: Inventory): string | undefined {
  const { name } = volume.metadata;
  if (isHeld(volume) || inventory.beingRepaired.includes(name))
    return `a repair holds its volume. Finish that first: pv-zone-fix repair --apply ${name}`;
  if (!isInUse(volume, claim) || volume.metadata.deletionTimestamp)
    return "it and its volume are not both Bound, or one is being deleted";
  if (isChanging(volume, claim))
    return "a resize or a change of its attributes class is under way. Let it end first";
  const sharer = volumeWithSameDisk(
    [...inventory.volumes.values()].filter((other) => !migrationOf(other)),
    volume,
  );
  return sharer
    ? `the volume ${sharer} names the same disk, so something else may write to it`
    : metadataRefusal(claim);
}

/** With these a sync replaces an object whose immutable fields differ. */
const FORCING = {
  "kustomize.toolkit.fluxcd.io/force": /^enabled$/i,
  "argocd.argoproj.io/sync-options": /\bForce=true/i,
};

function metadataRefusal({ metadata }: Claim): string | undefined {
  const { finalizers = [], ownerReferences = [], annotations, labels } = metadata;
  const pod = ownerReferences.find(({ kind }) => kind === "Pod");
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
function zonesFor(to: StorageClass, volume: Volume, podZone?: string): string[] | undefined {
  const allowed = to.allowedTopologies
    .flatMap(({ matchLabelExpressions }) => matchLabelExpressions)
    .flatMap(({ key, values }) => (ZONE_KEYS.includes(key) ? values : []));
  const own = podZone === undefined ? zonesOf(volume) : [podZone];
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
  const rival = [...inventory.volumes.values()].find(({ spec: { claimRef, storageClassName } }) =>
    claimRef
      ? !claimRef.uid && claimRef.name === name && claimRef.namespace === namespace
      : storageClassName === to.metadata.name && to.volumeBindingMode !== "WaitForFirstConsumer",
  );
  return (
    rival &&
    `Kubernetes could bind the new PVC to the free volume ${rival.metadata.name} in place of the copy. Delete that volume, or reserve it for another PVC`
  );
}
