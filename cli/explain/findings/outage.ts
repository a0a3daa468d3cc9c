// What the nodes that are down mean for a pod: whether it can move, and if not, why.
import type { Finding } from "../finding";
import { isReady, type Outage } from "../health";
import { karpentersRefusal, karpentersWord, launchFailure } from "../last-words";
import { allRulesOf, type Subject } from "../mounts";
import { suits } from "../peers/hosts";
import { placesFor } from "../places";
import { afterRelease, successorOf } from "../rescheduling";
import { unseenFor } from "../unweighed";
import { quoted, sentence } from "../wording";
import { outageAt } from "./lost-node";
import { obstacleOf } from "./stranded";
import { doubtsAbout } from "./zone-loss";

export const headline = ({ zone, silent, count }: Outage): string =>
  `The zone ${zone} is down: ${silent.length} of its ${count} nodes do not answer.`;

/** The zone that is down where the pod or its disk is, or where it would otherwise get a node. */
function outageFor(subject: Subject, findings: Finding[]): Outage | undefined {
  const { cluster, pod } = subject;
  const zone =
    findings.find(({ outage }) => outage)?.outage?.zone ?? outageAt(cluster, cluster.nodeOf(pod));
  if (zone || pod.spec.nodeName) return cluster.outages.get(zone ?? "");
  const rules = allRulesOf(subject);
  return [...cluster.outages.values()].find(
    ({ zone, silent }) =>
      placesFor(subject, rules).pools.some(({ zones }) => zones.includes(zone)) ||
      silent.some((node) => suits(node, rules)),
  );
}

/** What still stands once a lost node is released. The other causes suppose that all zones are up. */
const LASTING = ["claim", "lost-node", "multi-attach"];

/** Releasing the zone's nodes does not free a disk from one that is gone, or is elsewhere. */
const isOfAnotherNode = ({ cause, outage }: Finding): boolean => cause === "lost-node" && !outage;

/** Adds to a pod's findings what it is in for, if a lost node or zone affects it. */
export function withOutlook(subject: Subject, findings: Finding[]): Finding[] {
  const outage = outageFor(subject, findings);
  const isHeld = findings.some(({ cause }) => cause === "lost-node");
  if (findings.length === 0 || !(outage || isHeld)) return findings;
  const { canMove, stranded, remarks = [] } = outlookOf(subject, findings);
  const all = stranded
    ? [...findings.filter(({ cause }) => LASTING.includes(cause)), stranded]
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

function outlookOf(current: Subject, findings: Finding[]): Outlook {
  const subject = successorOf(current);
  const { cluster, pod } = subject;
  const node = cluster.nodeOf(pod);
  if (node && isReady(node)) return { canMove: true };
  if (unseenFor(current).length > 0 || findings.some(({ cause }) => cause === "claim")) return {};

  if (isStranded(subject)) return { canMove: false, stranded: strandedFinding(subject) };
  const doubts = doubtsAbout(subject, afterRelease(cluster));
  if (doubts.length > 0)
    return { remarks: ["explain cannot tell whether the pod can then move.", ...doubts] };
  return isHindered(subject, findings)
    ? {}
    : { canMove: true, remarks: ["Once that is released, the pod can move."] };
}

function isStranded(subject: Subject): boolean {
  const { host, fullPool } = afterRelease(subject.cluster).outcomeOf(subject.pod);
  // A node that is being started counts toward its pool's limits already.
  return !host && !(fullPool && karpentersWord(subject)?.reason === "Nominated");
}

const isHindered = (subject: Subject, findings: Finding[]): boolean =>
  !!karpentersRefusal(subject) ||
  findings.some(({ cause, unexplained }) => cause !== "lost-node" && !unexplained);

function strandedFinding(subject: Subject): Finding {
  const after = afterRelease(subject.cluster);
  const loss = { zones: after.zones, isNow: true, growthOf: after.growthOf.bind(after) };
  const {
    cause,
    reason,
    details = [reason],
    volumes = [],
    remedy,
  } = obstacleOf(subject, loss, after.outcomeOf(subject.pod));
  const failure = launchFailure(subject);
  const words = failure ? [`Karpenter says: ${quoted(failure.error)}`] : [];
  return {
    cause,
    volumes,
    message: ["The pod cannot move.", ...details.map(sentence), ...words].join(" "),
    summary: `The pod cannot move: ${reason}.`,
    remedy,
  };
}
