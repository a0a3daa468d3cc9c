// The reasoning: a pure function of the objects, wherever they were read.
import { migrationOf } from "../../model/marks";
import { Cluster, isWaiting, keyOf } from "../../scheduling/cluster";
import { describe, type Finding, type Step } from "./finding";
import { attachingFindings } from "./findings/attaching";
import { claimFindings } from "./findings/claims";
import { otherVolumesNaming } from "./findings/data";
import { multiAttach } from "./findings/holders";
import { attachedToLostNode, onLostNode } from "./findings/lost-node";
import { mountingFindings } from "./findings/mounting";
import { headline, withOutlook } from "./findings/outage";
import { placementFinding } from "./findings/placement";
import { hasSeveralTerms } from "./findings/split";
import { zoneLossFinding } from "./findings/zone-loss";
import { isReady, isOutOfService } from "../../scheduling/health";
import { startupProblem } from "../../scheduling/pod-events";
import { hasAzureDisk, contextOf, type PodContext } from "../../scheduling/mounts";
import type { Snapshot } from "../../model/kinds";
import { ownerOf } from "../../model/owners";
import { releaseNodes } from "../../advice/deletion";
import { getOrCreate } from "../../model/get-or-create";
import { choosePods, type Choice } from "./targets";
import { DUMP_COMMAND, unreadKindsFor } from "./unchecked";
import { listed, quoted } from "./wording";

export interface Question extends Choice {
  zoneLoss?: boolean;
}

export interface Report {
  pods: { namespace: string; name: string; findings: Finding[] }[];
  /** The zones that are down, each with the way to release those of its nodes that are not yet. */
  outages: { zone: string; message: string; nodes: string[]; remedy: Step[] }[];
  /** How many pods with Azure disks were looked at. */
  examined: number;
  /** What could not be seen, and what is worth knowing of pods without a finding. */
  notes: string[];
  /** False if a missing right left the loss of a zone unjudged. */
  isComplete: boolean;
}

export function explainPods(snapshot: Snapshot, question: Question): Report {
  const cluster = new Cluster(snapshot);
  const chosen = new Set(choosePods(snapshot.objects.pods, question));
  const contexts = cluster.pods
    .filter((pod) => chosen.has(pod))
    .map((pod) => contextOf(cluster, pod))
    .filter(hasAzureDisk);
  const remarks = new Map<string, string[]>();

  const pods = contexts.flatMap((context) => {
    const { namespace, name } = context.pod.metadata;
    const findings = findingsOf(context, question);
    if (findings.length > 0) return { namespace, name, findings };
    for (const remark of remarksOn(context, question))
      getOrCreate(remarks, remark, () => []).push(keyOf(context.pod));
    return [];
  });
  return {
    pods,
    outages: outagesOf(cluster),
    examined: contexts.length,
    notes: [
      ...notesOnUnreadKinds(cluster),
      ...[...remarks].map(([remark, names]) => `These pods ${remark}: ${listed(names)}.`),
    ],
    isComplete: !question.zoneLoss || !contexts.some(lacksRights),
  };
}

const lacksRights = (context: PodContext): boolean =>
  unreadKindsFor(context).some((resource) => context.cluster.forbidden.includes(resource));

function findingsOf(context: PodContext, { zoneLoss }: Question): Finding[] {
  const present = withOutlook(context, whyNotRunning(context));
  const future =
    zoneLoss && isZoneLossRelevant(context, present) && !lacksRights(context)
      ? zoneLossFinding(context)
      : undefined;
  return future ? [...present, future] : present;
}

function isZoneLossRelevant({ pod }: PodContext, findings: Finding[]): boolean {
  if (pod.metadata.deletionTimestamp || findings.some(({ outage }) => outage)) return false;
  return !!pod.spec.nodeName || findings.every(({ unexplained }) => unexplained);
}

function whyNotRunning(context: PodContext): Finding[] {
  const { cluster, pod, mounts } = context;
  const claims = claimFindings(context);
  const node = cluster.nodeOf(pod);
  if (!isWaiting(pod) || (node && !isReady(node))) return [...claims, ...onLostNode(context)];

  const holders = mounts.flatMap(
    (mount) => attachedToLostNode(context, mount) ?? multiAttach(context, mount) ?? [],
  );
  const found = [...claims, ...holders];
  if (pod.spec.nodeName) return [...found, ...whyNotStarting(context, pod.spec.nodeName, found)];
  const placement = claims.length > 0 ? [] : [placementFinding(context)];
  return [...found, ...placement.filter(({ unexplained }) => !unexplained || found.length === 0)];
}

function whyNotStarting(context: PodContext, node: string, found: Finding[]): Finding[] {
  // A disk that is held elsewhere fails to attach here, which is no second cause.
  const held = found.flatMap(({ volumes }) => volumes);
  const attaching = attachingFindings(context, node).filter(
    ({ cause, volumes }) =>
      cause !== "attach-error" || !volumes.some((name) => held.includes(name)),
  );
  const stuck = [...held, ...attaching.flatMap(({ volumes }) => volumes)];
  const mounting = mountingFindings(context).filter(
    ({ volumes }) => !volumes.some((name) => stuck.includes(name)),
  );
  const problem = startupProblem(context);
  if (!problem || found.length + attaching.length + mounting.length > 0)
    return [...attaching, ...mounting];
  return [
    {
      cause: "other",
      volumes: [],
      message: `The pod has the node ${node}, and explain sees nothing that keeps its disks from it. The last report is: ${quoted(problem)}`,
      summary: `The pod has a node, and explain sees nothing that keeps its disks from it. The last report begins: ${quoted(problem.replace(/[:"].*/s, ""))}`,
      remedy: ["Read the pod's events:", describe("pod", context.pod)],
      unexplained: true,
    },
  ];
}

function outagesOf(cluster: Cluster): Report["outages"] {
  return [...cluster.outages.values()].map((outage) => {
    const holding = outage.unreachable.filter((node) => !isOutOfService(node));
    return {
      zone: outage.zone,
      message: headline(outage),
      nodes: outage.unreachable.map(({ metadata }) => metadata.name),
      remedy: holding.length > 0 ? releaseNodes(cluster, holding) : [],
    };
  });
}

/** Each completes "These pods ...". */
function remarksOn(context: PodContext, { zoneLoss }: Question): string[] {
  const { cluster, pod, mounts } = context;
  const left = mounts.flatMap((mount) =>
    mount.isEphemeral ? [] : otherVolumesNaming(context, mount),
  );
  return Object.entries({
    "have a node and have not started yet, with no error so far": isWaiting(pod),
    "have a claim that an earlier, Released volume also names, which may hold older data (see pv-zone-fix audit)":
      left.some((volume) => !migrationOf(volume)),
    "have a split volume, for which Karpenter before 1.12.1 uses only the first zone (see pv-zone-fix probe)":
      zoneLoss && cluster.pools.size > 0 && mounts.some(hasSeveralTerms),
    "have no owner, so nothing would make them again after the loss of their node":
      zoneLoss && !ownerOf(pod),
  }).flatMap(([remark, applies]) => (applies ? remark : []));
}

function notesOnUnreadKinds({ forbidden, omitted, onlyNamespace }: Cluster): string[] {
  const denied = [
    ...forbidden,
    ...(onlyNamespace ? ["the pods of other namespaces, or their claims"] : []),
  ];
  const effect = "so causes that show only there are not reported.";
  return [
    ...(denied.length > 0
      ? [
          `You may not list ${denied.join(", ")}, ${effect} Ask for a ClusterRole with the verb list on them.`,
        ]
      : []),
    ...(omitted.length > 0
      ? [`The files hold no ${listed(omitted, "or")}, ${effect} Use the output of ${DUMP_COMMAND}`]
      : []),
  ];
}
