// What the scheduler, Karpenter, the cluster autoscaler and the kubelet last said of a pod.
import type { Event } from "../model/event";
import { quoted } from "../output/wording";
import type { PodContext } from "./mounts";

const isFromKarpenter = ({ reporter }: Event): boolean =>
  reporter?.startsWith("karpenter") ?? false;

const karpenterEvents = ({ cluster, pod }: PodContext): Event[] =>
  cluster
    .eventsOf("Pod", pod)
    .filter(
      (event) =>
        isFromKarpenter(event) && /^(Nominated|FailedScheduling)$/.test(event.reason ?? ""),
    );

export const lastKarpenterEvent = (context: PodContext): Event | undefined =>
  karpenterEvents(context)[0];

/** Why Karpenter starts no node, if that is the last that it said. */
export function karpenterRefusal(context: PodContext): string | undefined {
  const event = lastKarpenterEvent(context);
  return event?.reason === "FailedScheduling" ? event.message : undefined;
}

/** The NodeClaim or the node that Karpenter has chosen, in one of its Nominated events. */
export const nominatedIn = ({ message }: Event, kind: "nodeclaim" | "node"): string | undefined =>
  RegExp(`\\b${kind}/([^\\s,]+)`).exec(message)?.[1];

/** Why Azure gave no VM for a NodeClaim that was meant for the pod, unless a later one has its VM. */
export function launchFailure(context: PodContext): { name: string; error: string } | undefined {
  const { cluster } = context;
  for (const name of karpenterEvents(context).flatMap(
    (event) => nominatedIn(event, "nodeclaim") ?? [],
  )) {
    const launch = cluster.nodeClaims
      .get(name)
      ?.status.conditions.find(({ type }) => type === "Launched");
    if (launch?.status === "True") return undefined;
    // Karpenter deletes a NodeClaim that met a lack of capacity, and leaves only an event.
    const failure = [
      ...cluster.eventsOf("NodeClaim", { metadata: { name } }).filter(isShortage),
      launch,
    ].find((event) => event?.message && event.reason !== "AwaitingReconciliation");
    if (failure?.message) return { name, error: failure.message };
  }
  return undefined;
}

const isShortage = ({ reason }: Event): boolean => reason === "InsufficientCapacityError";

export const lastAutoscalerEvent = ({ cluster, pod }: PodContext): Event | undefined =>
  cluster.eventsOf("Pod", pod).find(({ reporter }) => reporter === "cluster-autoscaler");

export const isUnschedulable = ({ pod }: PodContext): boolean =>
  pod.status.conditions.some(({ reason }) => reason === "Unschedulable");

function schedulerMessage({ cluster, pod }: PodContext): string | undefined {
  const condition = pod.status.conditions.find(({ type }) => type === "PodScheduled");
  const event = cluster
    .eventsOf("Pod", pod)
    .find((event) => event.reason === "FailedScheduling" && !isFromKarpenter(event));
  return condition?.message ?? event?.message;
}

/** As sentences, for a pod without a node. */
export function schedulingMessages(context: PodContext): string[] {
  return Object.entries({
    "The scheduler": schedulerMessage(context),
    Karpenter: lastKarpenterEvent(context)?.message,
    "The cluster autoscaler": lastAutoscalerEvent(context)?.message,
  }).flatMap(([who, word]) => (word ? [`${who} says: ${quoted(word)}`] : []));
}

/** A container's own reason to wait. The kubelet gets that far only with every volume mounted. */
export function containerWaitReason({ pod }: PodContext): string | undefined {
  const waiting = [...pod.status.initContainerStatuses, ...pod.status.containerStatuses]
    .map(({ state }) => state?.waiting)
    .find((state) => state?.reason && !/^(ContainerCreating|PodInitializing)$/.test(state.reason));
  return waiting && [waiting.reason, waiting.message].filter(Boolean).join(": ");
}

/** Why a pod that has a node does not start, if anything says so. */
export const startupProblem = (context: PodContext): string | undefined =>
  containerWaitReason(context) ??
  context.cluster
    .eventsOf("Pod", context.pod)
    .find(({ isWarning, reason }) => isWarning && reason !== "FailedScheduling")?.message;
