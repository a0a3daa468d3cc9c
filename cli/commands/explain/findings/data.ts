// Claims that have lost the volume with their data, or are about to.
import { parameter } from "../../../model/disk-traits";
import { migrationOf } from "../../../model/marks";
import { HELD } from "../../../operation/merge/changes";
import { isReserved, isRetained, mismatchInKind, mismatchOf } from "../../../model/binding";
import { kubectl, type Command, type Finding, type Step } from "../finding";
import type { Mount, PodContext } from "../../../scheduling/mounts";
import type { Claim, Volume } from "../../../model/kinds";
import { replaceClaim } from "../../../advice/deletion";
import { migrate, storageSetupOf } from "../../../advice/migration";
import {
  fitToClaim,
  retainSteps,
  pointAtClaim,
  recreateVolume,
  reserve,
  untilBound,
} from "../../../advice/volumes";
import { listed } from "../wording";

export type Problem = Pick<Finding, "message" | "summary" | "remedy" | "dataAtRisk"> &
  Partial<Pick<Finding, "volumes">>;

const namesOf = (volumes: Volume[]): string[] => volumes.map(({ metadata }) => metadata.name);
const repair = (volume: string): Command[] => [["pv-zone-fix", "repair", "--apply", [volume]]];

/** The volumes that name the claim, and that it is not bound to. */
export const otherVolumesNaming = (
  { cluster, pod }: PodContext,
  { claimName: name, claim }: Mount,
): Volume[] =>
  cluster
    .volumesNaming({ metadata: { namespace: pod.metadata.namespace, name } })
    .filter(({ metadata }) => metadata.name !== claim?.spec.volumeName);

const isBoundAndLive = ({ claim, volume }: Mount): boolean =>
  !!claim?.spec.volumeName &&
  claim.status.phase !== "Lost" &&
  ![claim, volume].some((each) => each?.metadata.deletionTimestamp);

/** A repair or a migration of the claim is unfinished. Resuming it is safer than any other remedy. */
export function interrupted(context: PodContext, mount: Mount): Problem | undefined {
  if (isBoundAndLive(mount)) return undefined;
  const { claimName, volume } = mount;
  const resume = (what: string, command: Command[]): Problem => ({
    message: `A ${what} of the claim ${claimName} is under way, or was interrupted.`,
    summary: `A ${what} is under way, or was interrupted.`,
    remedy: [
      "Delete neither the claim nor a volume. If nothing is running it, finish it:",
      command,
    ],
  });
  if (volume?.metadata.annotations?.[HELD]) return resume("repair", repair(volume.metadata.name));
  // Once a migration has ended, both its volumes name the claim.
  const held = new Set(
    [volume, ...otherVolumesNaming(context, mount)].filter((each) => each && migrationOf(each)),
  );
  return held.size === 1
    ? resume("migration", migrate(context.pod, [claimName], "--apply"))
    : undefined;
}

/** Somebody has deleted the claim or its volume, and only a finalizer holds it. */
export function beingDeleted(
  context: PodContext,
  { claim, claimName, volume }: Mount,
): Problem | undefined {
  const diskWarning =
    volume && !isRetained(volume) ? " The disk and its data are deleted with the claim." : "";
  if (claim?.metadata.deletionTimestamp) {
    const rest = `is being deleted, and goes once no pod on a node uses it.${diskWarning}`;
    const remedy = volume
      ? replaceClaim(context, claimName, volume)
      : [
          "If it has a volume, set that to the reclaim policy Retain before the pod ends. A new claim gets an empty disk.",
        ];
    return {
      message: `The claim ${claimName} ${rest}`,
      summary: `A claim ${rest}`,
      remedy,
      dataAtRisk: true,
    };
  }
  if (!volume?.metadata.deletionTimestamp) return undefined;
  const rest = `is being deleted, so no other node can attach it.${diskWarning}`;
  return {
    message: `The volume ${volume.metadata.name} of the claim ${claimName} ${rest}`,
    summary: `A volume ${rest}`,
    remedy: createAgain(context, volume),
    dataAtRisk: true,
  };
}

function createAgain({ cluster }: PodContext, volume: Volume): Step[] {
  const isAttached = cluster.attachmentsOf(volume).some(({ status }) => status.attached);
  const when = isAttached
    ? "Once you have stopped the pod and the disk is detached, create"
    : "Create";
  const advice = `Do not delete the claim. ${when} the volume again with the same claimRef, by which the claim finds it.`;
  return recreateVolume(volume, advice);
}

/** The volume controller takes a moment to mark the claim as Lost. */
const hasVanished = ({ cluster }: PodContext, { volume }: Mount, phase: string): boolean =>
  phase === "Bound" && !volume && cluster.unreadKinds("persistentvolumes").length === 0;

export function lost(context: PodContext, mount: Mount): Problem | undefined {
  const { claim, claimName, volume } = mount;
  const name = claim?.spec.volumeName;
  if (!claim || !name) return undefined;
  const { phase = "Bound" } = claim.status;
  if (phase !== "Lost" && !hasVanished(context, mount, phase)) return undefined;
  const state = volume ? "is not bound to it" : "does not exist";
  return {
    message: `The claim ${claimName} is ${phase}, and its volume ${name} ${state}.`,
    summary: `A claim is ${phase}, and its volume ${state}.`,
    remedy: [
      "Do not delete the claim: a new one gets an empty disk.",
      ...(volume
        ? bindAgain(context, mount, claim, volume)
        : adoptAgain(context, mount, claim, name)),
    ],
    dataAtRisk: true,
  };
}

function bindAgain(
  context: PodContext,
  { claimName }: Mount,
  claim: Claim,
  volume: Volume,
): Step[] {
  const { namespace, name } = volume.spec.claimRef ?? {};
  const isAnothers = name && (name !== claimName || namespace !== context.pod.metadata.namespace);
  return isAnothers
    ? [`The volume now names the claim ${namespace}/${name}. Find out whose data it holds.`]
    : pointAtClaim(volume.metadata.name, claim, volume);
}

function adoptAgain(
  { cluster }: PodContext,
  { storageClass }: Mount,
  claim: Claim,
  name: string,
): Step[] {
  const { storageClassName, accessModes, volumeMode } = claim.spec;
  const group =
    parameter(storageClass?.parameters, "resourcegroup") ?? storageSetupOf(cluster).nodeGroup;
  const flags = Object.entries({
    "--disk": name,
    "--storage-class": storageClassName,
    "--access-mode": accessModes[0],
    "--volume-mode": volumeMode,
    "--fs-type": parameter(storageClass?.parameters, "fstype", "csi.storage.k8s.io/fstype"),
  }).flatMap(([flag, value]) => (value ? [flag, value] : []));
  return [
    "If a repair was interrupted, finish it, and you are done:",
    repair(name),
    `Otherwise, if Azure still has the disk, make a volume for it${group ? "" : ", with the disk's resource GROUP"}:`,
    [
      ["az", "disk", "list", "--resource-group", group ?? "GROUP", "--output", "json"],
      ["pv-zone-fix", "adopt", ...flags, "-"],
      ...kubectl("create", "-f", "-"),
    ],
    ...pointAtClaim(name, claim),
  ];
}

/** A volume names the claim, and the claim has, or will get, an empty disk in its place. */
export function bypassedVolume(context: PodContext, mount: Mount): Problem | undefined {
  const volumes = candidatesFor(context, mount);
  const [volume] = volumes;
  if (!volume) return undefined;
  const { claim, claimName } = mount;
  const isBound = isBoundElsewhere(claim, volume);
  const state = stateOf(claim, isBound);
  const why = whyNotBound(claim, volume, isBound);
  const given = isBound
    ? `, ${claim?.spec.volumeName} (an empty disk, if it was made for the claim),`
    : ",";
  const facts =
    volumes.length > 1
      ? `the volumes ${listed(namesOf(volumes))} name it, and one of them may hold its data`
      : `the volume ${volume.metadata.name} names it and may hold its data${why}`;
  return {
    message: `The claim ${claimName} ${state}${given} though ${facts}.`,
    summary: `A claim ${state}, though a volume names it and may hold its data.`,
    volumes: namesOf(volumes),
    remedy: volumes.length > 1 ? chooseAmong(volumes) : rebindSteps(context, mount, volume),
    dataAtRisk: true,
  };
}

const isBoundElsewhere = (claim: Claim | undefined, { metadata }: Volume): boolean =>
  (claim?.spec.volumeName ?? metadata.name) !== metadata.name;

function stateOf(claim: Claim | undefined, isBound: boolean): string {
  if (!claim) return "does not exist";
  if (isBound) return "is bound to another volume";
  return claim.spec.storageClassName && !claim.spec.volumeName
    ? "is about to get an empty disk"
    : "has no volume";
}

function whyNotBound(claim: Claim | undefined, volume: Volume, isBound: boolean): string {
  if (!isReserved(volume)) return ": it is Released, and still has the UID of an earlier claim";
  const mismatch = claim && mismatchOf(claim, volume);
  if (mismatch) return `: ${mismatch}`;
  return isBound ? ": it was reserved too late" : "";
}

function candidatesFor(context: PodContext, mount: Mount): Volume[] {
  const { claim, volume } = mount;
  const isEarlier = ({ spec: { claimRef } }: Volume): boolean =>
    !!claimRef?.uid && !!claim?.metadata.uid && claimRef.uid !== claim.metadata.uid;
  const left = otherVolumesNaming(context, mount);
  if (!claim) return left;
  if (claim.spec.dataSource) return [];
  if (!claim.spec.volumeName)
    return volume ? [] : left.filter((each) => isReserved(each) || isEarlier(each));
  // A claim that has moved on from a Released volume may have been meant to.
  if (claim.status.phase !== "Pending") return left.filter(isReserved);
  return volume?.spec.claimRef?.name === claim.metadata.name && isEarlier(volume) ? [volume] : [];
}

const chooseAmong = (volumes: Volume[]): Step[] => [
  ...volumes.flatMap(retainSteps),
  "explain does not guess which. Compare them, change claimRef.name in those that you do not want, and run explain again:",
  kubectl("describe", "pv", namesOf(volumes)),
];

function rebindSteps(context: PodContext, { claim, claimName }: Mount, volume: Volume): Step[] {
  if (!claim) return replaceClaim(context, claimName, volume);
  const mismatch = mismatchInKind(claim, volume);
  if (mismatch) {
    return [
      ...retainSteps(volume),
      `The volume cannot serve this claim: ${mismatch}. Correct the claim's manifest or template, or print the volume again with pv-zone-fix adopt.`,
    ];
  }
  const volumeChanges = fitToClaim(volume, claim);
  return isBoundElsewhere(claim, volume)
    ? [
        "To go back to that volume, do as follows. What the pod has written since stays on the other disk.",
        ...volumeChanges,
        ...replaceClaim(context, claimName, volume),
      ]
    : [...reserve(volume), ...volumeChanges, ...untilBound(volume)];
}
