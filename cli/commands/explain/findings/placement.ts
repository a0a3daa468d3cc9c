// Why a pod whose claims are in order has no node.
import { addZone, raiseLimits } from "../../../advice/capacity";
import { describe } from "../../../advice/command";
import type { Node, Pool } from "../../../model/node";
import { listed, zoneList } from "../../../output/wording";
import { isFull, likelyNode, limitsReached } from "../../../scheduling/limits";
import { allRulesOf, volumeNames, type PodContext } from "../../../scheduling/mounts";
import { newNodesOf, type Host } from "../../../scheduling/peers/hosts";
import { podCountsOf, type Objection } from "../../../scheduling/peers/pod-counts";
import {
  disksBeyondLimit,
  hasRoom,
  placesFor,
  shortageOn,
  zonesAllowedBy,
  type Places,
} from "../../../scheduling/places";
import {
  isUnschedulable,
  karpenterRefusal,
  lastKarpenterEvent,
  schedulingMessages,
} from "../../../scheduling/pod-events";
import { afterRelease } from "../../../scheduling/rescheduling";
import { combine, requestsOf } from "../../../scheduling/resources";
import type { Finding } from "../finding";
import { becauseUnread, howToReadAll, unreadKindsFor } from "../unchecked";
import { capacityFinding, newNodeFinding, unexplained } from "./new-node";
import { minValuesFinding } from "./pool-zones";
import { retiredLabelsFinding } from "./retired-labels";
import { splitFinding } from "./split";
import { peerObstacle } from "./stranded";
import { conflictFinding, nowhereFinding, otherRegionFinding } from "./zone";

export function placementFinding(context: PodContext): Finding {
  const certain =
    otherRegionFinding(context) ??
    retiredLabelsFinding(context) ??
    conflictFinding(context) ??
    schedulingGateFinding(context);
  return (
    certain ?? newNodeFinding(context) ?? unreadKindsFinding(context) ?? findingFromPlaces(context)
  );
}

function schedulingGateFinding({ pod }: PodContext): Finding | undefined {
  const gates = pod.spec.schedulingGates.map(({ name }) => name);
  if (gates.length === 0) return undefined;
  const message = `The pod is held by the scheduling gate ${listed(gates)}.`;
  const remedy = ["The controller that set a gate removes it.", describe("pod", pod)];
  return { cause: "other", volumes: [], message, summary: message, remedy };
}

function unreadKindsFinding(context: PodContext): Finding | undefined {
  const { cluster } = context;
  const unseen = unreadKindsFor(context);
  if (unseen.length === 0) return undefined;
  const fact = `${becauseUnread(cluster, unseen)} explain cannot tell why the pod has no node.`;
  return { ...unexplained(context, fact), remedy: howToReadAll(cluster) };
}

function findingFromPlaces(context: PodContext): Finding {
  const all = placesFor(context, allRulesOf(context));
  const { free, pools, objection } = withPeers(context, all);
  // A scheduler that has refused that node knows more, and so the pod needs a new one.
  if (free && (!isUnschedulable(context) || pools.length === 0)) {
    const fact = `Its disks allow the node ${free.metadata.name}, which has room.`;
    return {
      ...unexplained(context, fact),
      summary: "explain sees a node that suits the pod and has room.",
    };
  }
  if (pools.length > 0) return minValuesFinding(pools) ?? poolFinding(context, pools);
  if (objection) return peerRuleFinding(context, objection);
  return all.nodes.length > 0 ? fullNodes(context, all.nodes) : nowhereFinding(context);
}

/** What the rules about other pods leave of the places: a node with room, and pools. */
function withPeers(
  context: PodContext,
  places: Places,
): { free?: Node; pools: Places["pools"]; objection?: Objection } {
  const { cluster, pod } = context;
  const judge = podCountsOf(cluster).judge(pod);
  let objection: Objection | undefined;
  const passesPeerRules = (host: Host): boolean => {
    const found = judge(host);
    objection = found ?? objection;
    return !found;
  };
  const free = places.nodes.find((node) => hasRoom(context, node) && passesPeerRules(node));
  const pools = places.pools
    .map((place) => ({
      pool: place.pool,
      zones: newNodesOf(place, allRulesOf(context), "a new node")
        .filter((host) => !cluster.outages.has(host.zone) && passesPeerRules(host))
        .map(({ zone }) => zone),
    }))
    .filter(({ zones }) => zones.length > 0);
  return { free, pools, objection };
}

function peerRuleFinding(context: PodContext, objection: Objection): Finding {
  const { cause, reason, remedy } = peerObstacle(context, objection, false);
  const summary = `The pod gets no node: ${reason}.`;
  if (afterRelease(context.cluster).outcomeOf(context.pod).host)
    return unexplained(
      context,
      `${summary} That may pass once other pods have moved or got their nodes.`,
    );
  return {
    cause,
    volumes: [],
    message: [summary, ...schedulingMessages(context)].join(" "),
    summary,
    remedy,
  };
}

function poolFinding(context: PodContext, pools: Places["pools"]): Finding {
  if (lastKarpenterEvent(context)?.reason === "Nominated")
    return unexplained(context, "Karpenter has chosen a node for the pod.");

  // Karpenter knows the sizes, and so whether what is left of a limit is enough for one.
  const requests = requestsOf(context.pod);
  const blamesLimits = karpenterRefusal(context)?.includes("exceed limits");
  const isOpen = (pool: Pool): boolean =>
    blamesLimits
      ? limitsReached(pool, likelyNode(pool, requests)).length === 0
      : !isFull(pool, requests);
  const open = pools.find(({ pool }) => isOpen(pool));
  if (!open)
    return poolLimit(
      context,
      pools.map(({ pool }) => pool),
    );
  const fact = `Its disks allow the pool ${open.pool.metadata.name} to start a node in ${zoneList(open.zones, "or")}, if Azure has a VM that fits.`;
  return capacityFinding(context) ?? splitFinding(context, isOpen) ?? unexplained(context, fact);
}

function poolLimit({ cluster, pod }: PodContext, pools: Pool[]): Finding {
  const requests = requestsOf(pod);
  const facts = pools.map((pool) => {
    const { metadata, spec, status } = pool;
    const usage = limitsReached(pool, likelyNode(pool, requests)).map(
      (name) => `${name} ${status.resources[name] ?? 0} of ${spec.limits[name]}`,
    );
    return `${metadata.name} (${usage.join(", ")})`;
  });
  const message = `Every pool that suits the pod and its disks is too near its limits for another node: ${listed(facts)}.`;
  const remedy = pools.slice(0, 1).flatMap((pool) => {
    const forAll = afterRelease(cluster).growthOf(pool);
    return raiseLimits(pool, combine(forAll, likelyNode(pool, requests), Math.max));
  });
  return { cause: "pool-limit", volumes: [], message, summary: message, remedy };
}

function fullNodes(context: PodContext, nodes: Node[]): Finding {
  const rules = allRulesOf(context);
  const zones = zonesAllowedBy(context.cluster, rules);
  const remedy = addZone(context, rules, zones);
  const start = `The pod and its disks allow ${zoneList(zones)}, where no pool suits it`;
  const crowded = nodes.find((node) => !shortageOn(context, node))?.metadata.name;
  if (crowded) {
    const message = `${start}, and the node ${crowded} takes no more than ${context.cluster.diskLimitOf(crowded)} disks.`;
    const volumes = volumeNames(disksBeyondLimit(context, crowded));
    return { cause: "attach-limit", volumes, message, summary: message, remedy };
  }
  const shortages = nodes.map((node) => `${node.metadata.name} (${shortageOn(context, node)})`);
  return {
    cause: "other",
    volumes: [],
    message: [
      `${start}, and no node has room: ${listed(shortages)}.`,
      ...schedulingMessages(context),
    ].join(" "),
    summary: `${start}, and no node has room.`,
    remedy,
  };
}
