// How a claim gets the volume with its data back. Every command prints these same steps.
import { isBoundElsewhere, mismatchInKind } from "../model/binding";
import type { Claim, ClaimName } from "../model/claim";
import { migrationOf } from "../model/marks";
import { qualifiedName } from "../model/metadata";
import { parameter } from "../model/storage-class";
import type { Volume } from "../model/volume";
import { Cluster } from "../scheduling/cluster";
import { kubectl, pvZoneFix, type Step } from "./command";
import { replaceClaim } from "./deletion";
import { migrationStatus, repairVolumes } from "./operations";
import { fitToClaim, pointAtClaim, reserve, retainSteps, untilBound } from "./volumes";

/** `name` is the claim that the volume names. No step deletes a disk. */
export function stepsToRebind(cluster: Cluster, name: ClaimName, volume: Volume): Step[] {
  const caution = migrationOf(volume)
    ? [
        "A migration has marked this volume. If it is unfinished, do as this says and nothing else:",
        migrationStatus(),
      ]
    : [];
  return [...caution, ...stepsFor(cluster, name, volume)];
}

function stepsFor(cluster: Cluster, name: ClaimName, volume: Volume): Step[] {
  const claim = cluster.claims.get(qualifiedName(name));
  if (!claim) return replaceClaim(cluster, name, volume);
  const mismatch = mismatchInKind(claim, volume);
  if (mismatch) {
    return [
      ...retainSteps(volume),
      `The volume cannot serve this claim: ${mismatch}. Correct the claim's manifest or template, or print the volume again with adopt.`,
    ];
  }
  if (claim.status.phase === "Lost" && !isBoundElsewhere(claim, volume))
    return pointAtClaim(volume.metadata.name, claim, volume);
  const volumeChanges = fitToClaim(volume, claim);
  return isBoundElsewhere(claim, volume)
    ? [
        "To go back to that volume, do as follows. What the pod has written since stays on the other disk.",
        ...volumeChanges,
        ...replaceClaim(cluster, name, volume),
      ]
    : [...reserve(volume), ...volumeChanges, ...untilBound(volume)];
}

/** For a Lost claim whose volume does not exist. */
export function stepsToAdoptAgain(cluster: Cluster, claim: Claim, volumeName: string): Step[] {
  const { storageClassName, accessModes, volumeMode } = claim.spec;
  const { parameters } = cluster.classes.get(storageClassName ?? "") ?? {};
  const [nodeGroup] = cluster.disks.nodeGroups.values();
  const group = parameter(parameters, "resourcegroup") ?? nodeGroup;
  const flags = Object.entries({
    "--disk": volumeName,
    "--storage-class": storageClassName,
    "--access-mode": accessModes[0],
    "--volume-mode": volumeMode,
    "--fs-type": parameter(parameters, "fstype", "csi.storage.k8s.io/fstype"),
  }).flatMap(([flag, value]) => (value ? [flag, value] : []));
  return [
    "If a repair was interrupted, finish it, and you are done:",
    repairVolumes([volumeName]),
    `Otherwise, if Azure still has the disk, make a volume for it${group ? "" : ", with the disk's resource GROUP"}:`,
    [
      ["az", "disk", "list", "--resource-group", group ?? "GROUP", "--output", "json"],
      ...pvZoneFix("adopt", ...flags, "-"),
      ...kubectl("create", "-f", "-"),
    ],
    ...pointAtClaim(volumeName, claim),
  ];
}
