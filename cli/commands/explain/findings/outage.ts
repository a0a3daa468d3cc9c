// What the nodes that are down mean for a pod: whether it can move, and if not, why.
import { quoted, sentence } from "../../../output/wording";
import { isReady, type Outage } from "../../../scheduling/health";
import { allRulesOf, type PodContext } from "../../../scheduling/mounts";
import { suits } from "../../../scheduling/peers/hosts";
import { placesFor } from "../../../scheduling/places";
import {
  karpenterRefusal,
  lastKarpenterEvent,
  launchFailure,
} from "../../../scheduling/pod-events";
import { afterRelease, successorOf } from "../../../scheduling/rescheduling";
import type { Finding } from "../finding";
import { unreadKindsFor } from "../unchecked";
import { outageAt } from "./lost-node";
import { obstacleOf } from "./stranded";
import { doubtsAbout } from "./zone-loss";

export const headline = ({ zone, unreachable, count }: Outage): string =>
  `The zone ${zone} is down: ${unreachable.length} of its ${count} nodes do not answer.`;

/** The zone that is down where the pod or its disk is, or where it would otherwise get a node. */
function outageFor(context: PodContext, findings: Finding[]): Outage | undefined {
  const { cluster, pod } = context;
  const zone =
    findings.find(({ outage }) => outage)?.outage?.zone ?? outageAt(cluster, cluster.nodeOf(pod));
  if (zone || pod.spec.nodeName) return cluster.outages.get(zone ?? "");
  const rules = allRulesOf(context);
  return [...cluster.outages.values()].find(
    ({ zone, unreachable }) =>
      placesFor(context, rules).pools.some(({ zones }) => zones.includes(zone)) ||
      unreachable.some((node) => suits(node, rules)),
  );
}

/** What still stands once a lost node is released. The other causes suppose that all zones are up. */
const CAUSES_THAT_OUTLAST_RELEASE = ["claim", "lost-node", "multi-attach"];

/** Releasing the zone's nodes does not free a disk from one that is gone, or is elsewhere. */
const isOfAnotherNode = ({ cause, outage }: Finding): boolean => cause === "lost-node" && !outage;

/** Adds to a pod's findings whether it can move, if a lost node or zone affects it. */
export function withOutlook(context: PodContext, findings: Finding[]): Finding[] {
  const outage = outageFor(context, findings);
  const isHeld = findings.some(({ cause }) => cause === "lost-node");
  if (findings.length === 0 || !(outage || isHeld)) return findings;
  const { canMove, stranded, remarks = [] } = outlookOf(context, findings);
  const all = stranded
    ? [...findings.filter(({ cause }) => CAUSES_THAT_OUTLAST_RELEASE.includes(cause)), stranded]
    : findings;
  return all.map((finding) => {
    if (finding.cause === "claim" || (outage && isOfAnotherNode(finding))) return finding;
    const after = finding.cause === "lost-node" ? remarks : [];
    return {
      ...finding,
      message: [...(outage ? [headline(outage)] : []), finding.message, ...after].join(" "),
      ...(outage && { outage: { zone: outage.zone, canMove } }),
    };
  });
}

interface Outlook {
  canMove?: boolean;
  stranded?: Finding;
  remarks?: string[];
}

function outlookOf(current: PodContext, findings: Finding[]): Outlook {
  const context = successorOf(current);
  const { cluster, pod } = context;
  const node = cluster.nodeOf(pod);
  if (node && isReady(node)) return { canMove: true };
  if (unreadKindsFor(current).length > 0 || findings.some(({ cause }) => cause === "claim"))
    return {};

  if (isStranded(context)) return { canMove: false, stranded: strandedFinding(context) };
  const doubts = doubtsAbout(context, afterRelease(cluster));
  if (doubts.length > 0)
    return { remarks: ["explain cannot tell whether the pod can then move.", ...doubts] };
  return hasOtherObstacle(context, findings)
    ? {}
    : { canMove: true, remarks: ["Once that is released, the pod can move."] };
}

function isStranded(context: PodContext): boolean {
  const { host, fullPool } = afterRelease(context.cluster).outcomeOf(context.pod);
  // A node that is being started counts toward its pool's limits already.
  return !host && !(fullPool && lastKarpenterEvent(context)?.reason === "Nominated");
}

const hasOtherObstacle = (context: PodContext, findings: Finding[]): boolean =>
  !!karpenterRefusal(context) ||
  findings.some(({ cause, unexplained }) => cause !== "lost-node" && !unexplained);

function strandedFinding(context: PodContext): Finding {
  const after = afterRelease(context.cluster);
  const loss = { zones: after.zones, isNow: true, growthOf: after.growthOf.bind(after) };
  const {
    cause,
    reason,
    details = [reason],
    volumes = [],
    remedy,
  } = obstacleOf(context, loss, after.outcomeOf(context.pod));
  const failure = launchFailure(context);
  const words = failure ? [`Karpenter says: ${quoted(failure.error)}`] : [];
  return {
    cause,
    volumes,
    message: ["The pod cannot move.", ...details.map(sentence), ...words].join(" "),
    summary: `The pod cannot move: ${reason}.`,
    remedy,
  };
}
