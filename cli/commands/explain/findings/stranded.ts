// Why a pod gets no node once some nodes are lost, in a real outage or for --zone-loss.
import { addZone, raiseLimits } from "../../../advice/capacity";
import type { Step } from "../../../advice/command";
import { moveToZoneRedundant } from "../../../advice/migration";
import { dropZoneRules, relax } from "../../../advice/workload";
import type { Pool } from "../../../model/node";
import { isAboutZones } from "../../../model/zones";
import { zoneList } from "../../../output/wording";
import { likelyNode } from "../../../scheduling/limits";
import {
  allRulesOf,
  hasUnknownZone,
  isLocallyRedundant,
  ruleOf,
  rulesOf,
  volumeNames,
  type Mount,
  type PodContext,
} from "../../../scheduling/mounts";
import type { Objection } from "../../../scheduling/peers/pod-counts";
import { zonesAllowedBy } from "../../../scheduling/places";
import type { Outcome } from "../../../scheduling/rescheduling";
import { combine, requestsOf, type Amounts } from "../../../scheduling/resources";
import type { Cause } from "../finding";
import { whereIs } from "../wording";
import { ownZones } from "./zone";

export interface Loss {
  zones: string[];
  /** Whether it has happened. */
  isNow: boolean;
  growthOf(pool: Pool): Amounts;
}

export interface Obstacle {
  /** As the cause of a pod that waits now. */
  cause: Cause;
  /** Without names of pods and volumes. Not yet a sentence. */
  reason: string;
  /** The same with them, where that says more. */
  details?: string[];
  volumes?: string[];
  remedy: Step[];
}

export function obstacleOf(
  context: PodContext,
  loss: Loss,
  { fullPool, objection }: Outcome,
): Obstacle {
  const { cluster, pod, mounts } = context;
  const isLeft = (zone: string): boolean => !loss.zones.includes(zone);
  const rules = allRulesOf(context);
  const left = zonesAllowedBy(cluster, rules).filter(isLeft);
  const tied = mounts.filter((mount) => {
    const rule = ruleOf(mount);
    if (hasUnknownZone(mount)) return loss.zones.length > 0 && pod.status.phase === "Running";
    return rule && !zonesAllowedBy(cluster, [rule]).some(isLeft);
  });
  if (tied.length > 0) return tiedByDisks(context, tied, loss);
  if (left.length === 0) {
    if (!zonesAllowedBy(cluster, rulesOf(mounts)).some(isLeft))
      return tiedByDisks(context, mounts, loss);
    const reason = "its own node selector or affinity allows no other zone";
    return { cause: "zone", reason, details: ownZones(context), remedy: dropZoneRules(context) };
  }
  if (fullPool) {
    const growth = combine(
      loss.growthOf(fullPool),
      likelyNode(fullPool, requestsOf(pod)),
      Math.max,
    );
    return {
      cause: "pool-limit",
      reason: `the limits of the pool ${fullPool.metadata.name}, toward which lost nodes still count, leave too little for all the pods that must move`,
      remedy: raiseLimits(fullPool, growth),
    };
  }
  if (objection) return peerObstacle(context, objection, loss.zones.length > 0);
  return {
    cause: "zone",
    reason: `in ${zoneList(left)}, no pool suits it, and the nodes that do have too little room for all the pods that must move`,
    remedy: addZone(context, rules, left),
  };
}

function tiedByDisks(context: PodContext, mounts: Mount[], { isNow }: Loss): Obstacle {
  const steps = moveToZoneRedundant(context, mounts, isNow ? "Afterwards" : undefined);
  const wait =
    "Wait for the zone, or restore an earlier snapshot to a new claim. Do not delete the old claim.";
  return {
    cause: "zone",
    reason: mounts.some(isLocallyRedundant)
      ? "it has a locally redundant (LRS) disk there"
      : "its volumes allow no other zone",
    details: mounts.map((mount) => whereIs(context, mount)),
    volumes: volumeNames(mounts),
    remedy: [
      ...(isNow ? [wait] : []),
      ...(steps.length > 0 || isNow
        ? steps
        : ["Give the pod storage that more than one zone can use."]),
    ],
  };
}

export function peerObstacle(
  context: PodContext,
  objection: Objection,
  hasLostZone: boolean,
): Obstacle {
  const { rule, isOwn } = objection;
  const isZonal = isAboutZones(rule);
  const skew =
    rule.kind === "topology spread" ? ` (maxSkew ${rule.spread.maxSkew}, DoNotSchedule)` : "";
  const because = skew && isZonal && hasLostZone ? ", since a dead zone still counts" : "";
  return {
    cause: isZonal ? "zone" : "other",
    reason: `${isOwn ? "its" : "other pods'"} ${rule.kind.replace("pod ", "")} over ${rule.key}${skew} rules out every place that would do${because}`,
    remedy: relax(context, objection),
  };
}
