// Whether a pod would get a node again after the loss of a zone.
import { isZoneRedundant } from "../../../../core/azure";
import { ZONE_LABEL } from "../../../../core/labels";
import { diskIdForAz, showDisks } from "../../../advice/volumes";
import type { Pool } from "../../../model/node";
import { REGIONAL, zoneOfNode } from "../../../model/zones";
import { quoted, sentence, zoneList } from "../../../output/wording";
import {
  allRulesOf,
  mayBeAzureDisk,
  skuOf,
  volumeNames,
  type Mount,
  type PodContext,
} from "../../../scheduling/mounts";
import { isNew } from "../../../scheduling/peers/hosts";
import { zonesAllowedBy } from "../../../scheduling/places";
import { afterLossOf, successorOf, type Rescheduling } from "../../../scheduling/rescheduling";
import { combine, type Amounts } from "../../../scheduling/resources";
import type { Finding } from "../finding";
import { becauseUnread, howToReadAll, uncheckedRulesCaveat, unreadKindsFor } from "../unchecked";
import { nameOf } from "../wording";
import { obstacleOf } from "./stranded";

const CANNOT_TELL =
  "explain cannot tell whether the pod would get a node after the loss of a zone.";

export function zoneLossFinding(current: PodContext): Finding | undefined {
  const context = successorOf(current);
  const { cluster, pod } = context;
  const unseen = unreadKindsFor(current);
  if (unseen.length > 0) {
    const message = `${becauseUnread(cluster, unseen)} ${CANNOT_TELL}`;
    return {
      cause: "unknown",
      volumes: [],
      message,
      summary: message,
      remedy: howToReadAll(cluster),
    };
  }
  const atRisk = zonesAtRisk(context);
  const zones = atRisk.filter((zone) => !afterLossOf(cluster, zone).outcomeOf(pod).host);
  const [lost] = zones;
  if (!lost) return unknownFinding(context, atRisk);

  // One raise of a pool's limits should do for any zone.
  const growthOf = (pool: Pool): Amounts =>
    cluster.zones
      .map((zone) => afterLossOf(cluster, zone).growthOf(pool))
      .reduce((one, other) => combine(one, other, Math.max), new Map());
  const after = afterLossOf(cluster, lost);
  const loss = { zones: after.zones, isNow: false, growthOf };
  const {
    reason,
    details = [reason],
    volumes = [],
    remedy,
  } = obstacleOf(context, loss, after.outcomeOf(pod));
  return {
    cause: "zone-loss",
    volumes,
    message: [
      `The pod would get no node if ${zoneList(zones, "or")} were lost.`,
      ...details.map(sentence),
    ].join(" "),
    summary: `The pod would get no node if its zone were lost: ${reason}.`,
    remedy,
    zones,
  };
}

/** A pod that has a node keeps it through the loss of any other zone. */
function zonesAtRisk(context: PodContext): string[] {
  const node = context.cluster.nodeOf(context.pod);
  const zones = node ? [zoneOfNode(node)] : zonesAllowedBy(context.cluster, allRulesOf(context));
  return zones.filter((zone) => zone !== REGIONAL);
}

function unknownFinding(context: PodContext, atRisk: string[]): Finding | undefined {
  const doubts = atRisk.flatMap((zone) => doubtsAbout(context, afterLossOf(context.cluster, zone)));
  const reasons =
    atRisk.length > 0
      ? [...new Set(doubts)]
      : [
          "The pod is outside the availability zones, so Azure may have put its VM and disks in any of them.",
        ];
  if (reasons.length === 0) return undefined;
  const unclear = context.mounts.filter(doubtAboutDisk);
  const which = unclear.map((mount) => `That is ${nameOf(mount)}.`);
  const disks = unclear.flatMap(({ volume }) => (volume ? diskIdForAz(volume) : []));
  return {
    cause: "unknown",
    volumes: volumeNames(unclear),
    message: [CANNOT_TELL, ...reasons, ...which].join(" "),
    summary: [CANNOT_TELL, ...reasons].join(" "),
    remedy:
      disks.length > 0
        ? [
            "Only a disk whose SKU ends in _ZRS works in another zone. Give --disks the output of az disk list, or ask Azure:",
            showDisks(disks),
          ]
        : ["Check that yourself."],
  };
}

function doubtAboutDisk(mount: Mount): string | undefined {
  const { isEphemeral, volume, disk } = mount;
  if (isEphemeral || !mayBeAzureDisk(mount)) return undefined;
  if (!volume) {
    return isZoneRedundant(skuOf(mount))
      ? undefined
      : "A claim has no disk yet, and its class does not make zone-redundant ones.";
  }
  if (disk?.isZonal === undefined)
    return "Nothing that can be relied on shows whether a disk is zone-redundant.";
  return disk.isZonal
    ? "A disk is locally redundant, and its volume does not show its zone."
    : undefined;
}

/** Why a pod for which a place was found may be stranded all the same, as sentences. */
export function doubtsAbout(context: PodContext, after: Rescheduling): string[] {
  const { cluster, pod, mounts } = context;
  const { host } = after.outcomeOf(pod);
  return [
    ...mounts.flatMap((mount) => doubtAboutDisk(mount) ?? []),
    ...uncheckedRulesCaveat(context, after.podCounts),
    ...(host && isNew(host) ? doubtsAboutPool(context, host.pool) : []),
    ...(cluster.onlyNamespace
      ? ["Other namespaces compete for the room, and you may not list their pods or claims."]
      : []),
  ];
}

function doubtsAboutPool({ cluster }: PodContext, pool: Pool): string[] {
  const { name } = pool.metadata;
  const needsZones = pool.spec.template.spec.requirements.some(
    ({ key, minValues = 1 }) => key === ZONE_LABEL && minValues > 1,
  );
  const refusal = cluster
    .eventsOf("NodePool", pool)
    .find(({ reason }) => reason === "NoCompatibleInstanceTypes");
  return [
    ...(needsZones
      ? [`The pool ${name} has minValues for its zones, which explain does not weigh.`]
      : []),
    ...(refusal ? [`Of the pool ${name}, Karpenter says: ${quoted(refusal.message)}`] : []),
  ];
}
