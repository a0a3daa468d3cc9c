// What bears on where a pod can run, and explain does not check or could not read.
import { ZONE_KEYS } from "../../../core";
import type { Step } from "../../advice/command";
import { OF_PODS, type Resource } from "../../model/snapshot";
import { listed } from "../../output/wording";
import { dumpCommandFor } from "../../read/dump";
import type { Cluster } from "../../scheduling/cluster";
import { ruleOf, type Mount, type PodContext } from "../../scheduling/mounts";
import { isKnownOfNewNodes } from "../../scheduling/peers/hosts";
import type { PodCounts } from "../../scheduling/peers/pod-counts";

export const DUMP_COMMAND = dumpCommandFor(OF_PODS).join(" ");

/** The kinds without which nothing can be said of where the pod could run. */
export function unreadKindsFor({ cluster, mounts }: PodContext): Resource[] {
  const classes: Resource[] = mounts.every(({ volume }) => volume) ? [] : ["storageclasses"];
  return cluster.unreadKinds(
    "persistentvolumeclaims",
    "persistentvolumes",
    "nodes",
    "nodepools",
    ...classes,
  );
}

/** The start of a sentence that ends in "explain cannot tell ...". */
export const becauseUnread = (cluster: Cluster, unseen: Resource[]): string =>
  cluster.omitted.length > 0
    ? `The files hold no ${listed(unseen, "or")}, so`
    : `Without the right to list ${listed(unseen)},`;

export const howToReadAll = (cluster: Cluster): Step[] =>
  cluster.omitted.length > 0
    ? ["Run explain on the cluster, or on the whole output of:", [dumpCommandFor(OF_PODS)]]
    : ["Ask for a ClusterRole with the verb list on them."];

const hasOnlyZoneLabels = (mount: Mount): boolean =>
  !ruleOf(mount) && ZONE_KEYS.some((key) => mount.volume?.metadata.labels[key]);

/** Each completes "The pod has ...". */
function uncheckedRulesOf({ cluster, pod, mounts }: PodContext, podCounts: PodCounts): string[] {
  const { spec } = pod;
  const kinds = {
    "host ports": spec.containers.some(({ ports }) => ports?.some(({ hostPort }) => hostPort)),
    "resource claims": spec.resourceClaims.length,
    "a scheduler of its own": (spec.schedulerName ?? "default-scheduler") !== "default-scheduler",
    "a volume with a zone label": mounts.some(hasOnlyZoneLabels),
    "an inline azureDisk volume": spec.volumes.some(({ azureDisk }) => azureDisk),
  };
  const ofPeers = podCounts.rulesAbout(pod).flatMap(({ kind, key, selector }) => {
    if (selector.isPartial) return `${kind} that selects namespaces by their labels`;
    return cluster.pools.size > 0 && !isKnownOfNewNodes(key) ? `${kind} over ${key}` : [];
  });
  return [
    ...Object.entries(kinds).flatMap(([kind, has]) => (has ? kind : [])),
    ...new Set(ofPeers),
  ];
}

export function uncheckedRulesCaveat(context: PodContext, podCounts: PodCounts): string[] {
  const kinds = uncheckedRulesOf(context, podCounts);
  return kinds.length > 0 ? [`The pod has ${listed(kinds)}, which explain does not weigh.`] : [];
}
