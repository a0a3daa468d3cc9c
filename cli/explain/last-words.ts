// What the scheduler, Karpenter, the cluster autoscaler and the kubelet last said of a pod.
import type { Subject } from "./mounts";
import type { Event } from "./objects";
import { quoted } from "./wording";

const isKarpenters = ({ reporter }: Event): boolean => reporter?.startsWith("karpenter") ?? false;

const karpentersWords = ({ cluster, pod }: Subject): Event[] =>
  cluster
    .eventsOf("Pod", pod)
    .filter(
      (event) => isKarpenters(event) && /^(Nominated|FailedScheduling)$/.test(event.reason ?? ""),
    );

export const karpentersWord = (subject: Subject): Event | undefined => karpentersWords(subject)[0];

/** Why Karpenter starts no node, if that is the last that it said. */
export function karpentersRefusal(subject: Subject): string | undefined {
  const word = karpentersWord(subject);
  return word?.reason === "FailedScheduling" ? word.message : undefined;
}

/** The NodeClaim or the node that Karpenter has chosen, in one of its Nominated events. */
export const nomineeIn = ({ message }: Event, kind: "nodeclaim" | "node"): string | undefined =>
  RegExp(`\\b${kind}/([^\\s,]+)`).exec(message)?.[1];

/** Why Azure gave no VM for a NodeClaim that was meant for the pod, unless a later one has its VM. */
export function launchFailure(subject: Subject): { name: string; error: string } | undefined {
  const { cluster } = subject;
  for (const name of karpentersWords(subject).flatMap(
    (word) => nomineeIn(word, "nodeclaim") ?? [],
  )) {
    const launch = cluster.nodeClaims
      .get(name)
      ?.status.conditions.find(({ type }) => type === "Launched");
    if (launch?.status === "True") return undefined;
    // Karpenter deletes a NodeClaim that met a lack of capacity, and leaves only an event.
    const failure = [
      ...cluster.eventsOf("NodeClaim", { metadata: { name } }).filter(isShortage),
      launch,
    ].find((word) => word?.message && word.reason !== "AwaitingReconciliation");
    if (failure?.message) return { name, error: failure.message };
  }
  return undefined;
}

const isShortage = ({ reason }: Event): boolean => reason === "InsufficientCapacityError";

export const autoscalersWord = ({ cluster, pod }: Subject): Event | undefined =>
  cluster.eventsOf("Pod", pod).find(({ reporter }) => reporter === "cluster-autoscaler");

export const isUnschedulable = ({ pod }: Subject): boolean =>
  pod.status.conditions.some(({ reason }) => reason === "Unschedulable");

function schedulersWord({ cluster, pod }: Subject): string | undefined {
  const condition = pod.status.conditions.find(({ type }) => type === "PodScheduled");
  const event = cluster
    .eventsOf("Pod", pod)
    .find((event) => event.reason === "FailedScheduling" && !isKarpenters(event));
  return condition?.message ?? event?.message;
}

/** As sentences, for a pod without a node. */
export function lastWords(subject: Subject): string[] {
  return Object.entries({
    "The scheduler": schedulersWord(subject),
    Karpenter: karpentersWord(subject)?.message,
    "The cluster autoscaler": autoscalersWord(subject)?.message,
  }).flatMap(([who, word]) => (word ? [`${who} says: ${quoted(word)}`] : []));
}

/** A container's own reason to wait. The kubelet gets that far only with every volume mounted. */
export function containersWord({ pod }: Subject): string | undefined {
  const waiting = [...pod.status.initContainerStatuses, ...pod.status.containerStatuses]
    .map(({ state }) => state?.waiting)
    .find((state) => state?.reason && !/^(ContainerCreating|PodInitializing)$/.test(state.reason));
  return waiting && [waiting.reason, waiting.message].filter(Boolean).join(": ");
}

/** Why a pod that has a node does not start, if anything says so. */
export const nodesWord = (subject: Subject): string | undefined =>
  containersWord(subject) ??
  subject.cluster
    .eventsOf("Pod", subject.pod)
    .find(({ isWarning, reason }) => isWarning && reason !== "FailedScheduling")?.message;
