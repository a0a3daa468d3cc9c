// The reasoning: a pure function of the objects, wherever they were read.
import { describe, type Step } from "../../advice/command";
import { releaseNodes } from "../../advice/deletion";
import { describeUnfinished, stepsToFinish } from "../../advice/operations";
import { getOrCreate } from "../../model/get-or-create";
import { migrationOf } from "../../model/marks";
import { keyOf } from "../../model/metadata";
import { isWaiting } from "../../model/pod";
import { isChanging } from "../../model/resize";
import type { Snapshot } from "../../model/snapshot";
import { claimKeysIn, type Unfinished } from "../../model/unfinished";
import { workloadOf } from "../../model/workload";
import { listed, quoted } from "../../output/wording";
import { Cluster } from "../../scheduling/cluster";
import { isOutOfService, isReady } from "../../scheduling/health";
import { contextOf, hasAzureDisk, type Mount, type PodContext } from "../../scheduling/mounts";
import { startupProblem } from "../../scheduling/pod-events";
import type { Finding } from "./finding";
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
import { choose, chosenBy, type Choice } from "./targets";
import { DUMP_COMMAND, unreadKindsFor } from "./unchecked";
import { quotedError } from "./wording";

export interface Question extends Choice {
  zoneLoss?: boolean;
}

export interface Report {
  pods: { namespace: string; name: string; findings: Finding[] }[];
  /** The zones that are down, each with the way to release those of its nodes that are not yet. */
  outages: { zone: string; message: string; nodes: string[]; remedy: Step[] }[];
  /** The repairs and migrations that have not ended, and that no pod's finding tells of. */
  unfinished: { kind: string; claims: string[]; held: boolean; message: string; remedy: Step[] }[];
  /** How many pods with Azure disks were looked at. */
  examined: number;
  /** What could not be seen, and what is worth knowing of pods without a finding. */
  notes: string[];
  /** False if a target was not judged, or a missing right left the loss of a zone unjudged. */
  isComplete: boolean;
}

export function explainPods(snapshot: Snapshot, question: Question): Report {
  const cluster = new Cluster(snapshot);
  const { pods: named, unfinished } = choose(snapshot.objects.pods, cluster.disks, question);
  const chosen = new Set(named);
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
  const told = new Set(pods.flatMap(({ findings }) => findings.map(({ message }) => message)));
  const unjudged = (question.targets ?? []).filter((target) => {
    const own = chosenBy(target, named, cluster.disks);
    return own.unfinished.length === 0 && !contexts.some(({ pod }) => own.pods.includes(pod));
  });
  return {
    pods,
    unfinished: unfinished.map(reportOf).filter(({ message }) => !told.has(message)),
    outages: outagesOf(cluster),
    examined: contexts.length,
    notes: [
      ...notesOnUnreadKinds(cluster),
      ...unjudged.map(
        ({ name }) => `${name} was not judged: no pod of it that runs or waits has an Azure disk.`,
      ),
      ...[...remarks].map(([remark, names]) => `These pods ${remark}: ${listed(names)}.`),
    ],
    isComplete: unjudged.length === 0 && (!question.zoneLoss || !contexts.some(lacksRights)),
  };
}

const reportOf = (unfinished: Unfinished): Report["unfinished"][number] => ({
  kind: unfinished.kind,
  claims: claimKeysIn(unfinished),
  held: !!unfinished.hold,
  message: describeUnfinished(unfinished),
  remedy: stepsToFinish(unfinished),
});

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
    "have a claim that an earlier, Released volume also names, which may hold older data (audit lists it)":
      left.some((volume) => !migrationOf(volume)),
    "have a split volume, for which Karpenter before 1.12.1 uses only the first zone (probe tests yours)":
      zoneLoss && cluster.pools.size > 0 && mounts.some(hasSeveralTerms),
    "have no owner, so nothing would make them again after the loss of their node":
      zoneLoss && !workloadOf(pod),
  })
    .flatMap(([remark, applies]) => (applies ? remark : []))
    .concat(mounts.flatMap((mount) => refusedResize(context, mount)));
}

function refusedResize({ cluster }: PodContext, { claim, volume }: Mount): string[] {
  if (!claim || !volume || !isChanging(volume, claim)) return [];
  const failure = cluster
    .eventsOf("PersistentVolumeClaim", claim)
    .find(({ reason }) => reason === "VolumeResizeFailed");
  return failure
    ? [
        `have the claim ${claim.metadata.name}, whose disk does not grow (${quotedError(failure.message)})`,
      ]
    : [];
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
