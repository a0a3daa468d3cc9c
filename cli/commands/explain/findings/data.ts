// Claims that have lost the volume with their data, or are about to.
import { kubectl, type Step } from "../../../advice/command";
import { replaceClaim } from "../../../advice/deletion";
import { describeUnfinished, stepsToFinish } from "../../../advice/operations";
import { stepsToAdoptAgain, stepsToRebind } from "../../../advice/rebinding";
import { pointAtClaim, recreateVolume, retainSteps } from "../../../advice/volumes";
import { isBoundElsewhere, mismatchOf } from "../../../model/binding";
import type { Claim } from "../../../model/claim";
import { keyOf } from "../../../model/metadata";
import { isReserved, isRetained, type Volume } from "../../../model/volume";
import { listed } from "../../../output/wording";
import type { Mount, PodContext } from "../../../scheduling/mounts";
import type { Finding } from "../finding";

export type Problem = Pick<Finding, "message" | "summary" | "remedy" | "dataAtRisk"> &
  Partial<Pick<Finding, "volumes">>;

const namesOf = (volumes: Volume[]): string[] => volumes.map(({ metadata }) => metadata.name);
/** The volumes that name the claim, and that it is not bound to. */
export const otherVolumesNaming = (
  { cluster, pod }: PodContext,
  { claimName: name, claim }: Mount,
): Volume[] =>
  cluster
    .volumesNaming({ metadata: { namespace: pod.metadata.namespace, name } })
    // A disk that is in use through another volume is not there to be had.
    .filter(
      (volume) =>
        keyOf(volume) !== claim?.spec.volumeName &&
        (cluster.disks.of(volume)?.volume ?? volume) === volume,
    );

const isBoundAndLive = ({ claim, volume }: Mount): boolean =>
  !!claim?.spec.volumeName &&
  claim.status.phase !== "Lost" &&
  ![claim, volume].some((each) => each?.metadata.deletionTimestamp);

/** A repair or a migration of the claim is unfinished. Resuming it is safer than any other remedy. */
export function interrupted({ cluster, pod }: PodContext, mount: Mount): Problem | undefined {
  const unfinished = cluster.disks.unfinishedFor(`${pod.metadata.namespace}/${mount.claimName}`);
  if (!unfinished || isBoundAndLive(mount)) return undefined;
  const keeping = (mount.disk?.losingClaim ?? []).flatMap(retainSteps);
  const risk = keeping.length > 0 ? " Its claim is being deleted, and the disk with it." : "";
  return {
    message: describeUnfinished(unfinished) + risk,
    summary: `A ${unfinished.kind} is under way, or was interrupted.${risk}`,
    remedy: [...keeping, ...stepsToFinish(unfinished)],
    ...(risk && { dataAtRisk: true }),
  };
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
      ? replaceClaim(context.cluster, claim.metadata, volume)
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
        : stepsToAdoptAgain(context.cluster, claim, name)),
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
    remedy:
      volumes.length > 1
        ? chooseAmong(volumes)
        : stepsToRebind(
            context.cluster,
            { namespace: context.pod.metadata.namespace, name: claimName },
            volume,
          ),
    dataAtRisk: true,
  };
}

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
