// A pod for which Karpenter or the cluster autoscaler is starting a node, or has failed to.
import { describe, kubectl, type Step } from "../../../advice/command";
import { zoneOfNode } from "../../../model/zones";
import { listed, quoted } from "../../../output/wording";
import { isReady, isUnreachable } from "../../../scheduling/health";
import { allRulesOf, volumeNames, type PodContext } from "../../../scheduling/mounts";
import { podCountsOf } from "../../../scheduling/peers/pod-counts";
import { zonesAllowedBy } from "../../../scheduling/places";
import {
  karpenterRefusal,
  lastAutoscalerEvent,
  lastKarpenterEvent,
  launchFailure,
  nominatedIn,
  schedulingMessages,
} from "../../../scheduling/pod-events";
import type { Finding } from "../finding";
import { uncheckedRulesCaveat } from "../unchecked";
import { quotedError } from "../wording";
import { hasSeveralTerms } from "./split";

/** They know the node groups and sizes that explain cannot see, so their events go first. */
export function newNodeFinding(context: PodContext): Finding | undefined {
  const autoscaler = lastAutoscalerEvent(context);
  if (autoscaler?.reason === "TriggeredScaleUp")
    return unexplained(context, "The cluster autoscaler is adding a node for the pod.");
  if (autoscaler?.isWarning)
    return noVm(`The cluster autoscaler says: ${quotedError(autoscaler.message)}`, []);

  if (!awaitsNodeClaim(context)) return undefined;
  return (
    capacityFinding(context) ?? unexplained(context, "Karpenter has chosen a node for the pod.")
  );
}

/** Once its node has come up, or died, the choice no longer explains the wait. */
function awaitsNodeClaim(context: PodContext): boolean {
  const report = lastKarpenterEvent(context);
  if (report?.reason !== "Nominated" || !nominatedIn(report, "nodeclaim")) return false;
  const node = context.cluster.nodes.get(nominatedIn(report, "node") ?? "");
  return !node || !(isReady(node) || isUnreachable(node));
}

export function capacityFinding(context: PodContext): Finding | undefined {
  const failure = launchFailure(context);
  if (!failure) return undefined;
  const report = `Of the NodeClaim ${failure.name}, Karpenter says: ${quotedError(failure.error)}`;
  return noVm(report, ["To see what it tries now:", kubectl("describe", "nodeclaims")]);
}

const NO_VM = "Azure gave no VM for the pod.";

const noVm = (report: string, more: Step[]): Finding => ({
  cause: "capacity",
  volumes: [],
  message: `${NO_VM} ${report}`,
  summary: NO_VM,
  remedy: [
    "For a quota, ask Azure to raise it. If Azure lacks the size in that zone, let the pool use more sizes or families.",
    ...more,
  ],
});

/** The finding for a pod in whose way none of explain's checks finds an obstacle. */
export function unexplained(context: PodContext, fact: string): Finding {
  const { cluster, pod, mounts } = context;
  const caveat = uncheckedRulesCaveat(context, podCountsOf(cluster));
  const split = volumeNames(mounts.filter(hasSeveralTerms));
  const hint = `If that rules out the first zone of the split volume ${listed(split)}, Karpenter before 1.12.1 starts no node, and repair helps.`;
  const caveats = caveat.length > 0 && split.length > 0 ? [...caveat, hint] : caveat;
  const refusal = karpenterRefusal(context);
  return {
    cause: "other",
    volumes: [],
    message: [fact, ...caveats, ...schedulingMessages(context)].join(" "),
    summary: refusal
      ? `Karpenter starts no node: ${quoted(refusal.replace(/, requirements=.*/s, ""))}`
      : fact,
    remedy: [
      `${refusal ? "Karpenter starts no node until what it names is corrected. If you have just done that, wait a minute." : whatToExpect(context)} To read the events:`,
      describe("pod", pod),
      ...(cluster.pools.size > 0
        ? [kubectl("describe", refusal ? "nodepools" : "nodeclaims")]
        : []),
    ],
    unexplained: true,
  };
}

/** One unreachable node does not prove an outage, but it may be the zone's only node. */
function whatToExpect(context: PodContext): string {
  const { cluster } = context;
  const [zone, ...others] = zonesAllowedBy(cluster, allRulesOf(context));
  const nodes =
    others.length > 0
      ? []
      : [...cluster.nodes.values()].filter((node) => zoneOfNode(node) === zone);
  return nodes.some(isUnreachable) && !nodes.some(isReady)
    ? `The pod can run only in ${zone}, where no node answers. If that zone is down, the pod has to wait for it.`
    : "A new node takes a few minutes.";
}
