// Why a pod whose claims are in order has no node.
import { describe, type Finding } from "../finding";
import { isUnschedulable, karpentersRefusal, karpentersWord, lastWords } from "../last-words";
import { isFull, likelyNode, limitsReached } from "../limits";
import { allRulesOf, volumeNames, type Subject } from "../mounts";
import type { Node, Pool } from "../objects";
import { censusOf, type Objection } from "../peers/census";
import { newNodesOf, type Host } from "../peers/hosts";
import {
  disksBeyondLimit,
  hasRoom,
  placesFor,
  shortageOn,
  zonesAllowedBy,
  type Places,
} from "../places";
import { addZone, raiseLimits } from "../remedies/capacity";
import { afterRelease } from "../rescheduling";
import { combine, requestsOf } from "../resources";
import { gainSight, unseenFor, withoutSight } from "../unweighed";
import { listed, zoneList } from "../wording";
import { capacityFinding, newNodeFinding, unexplained } from "./new-node";
import { splitFinding } from "./split";
import { peerObstacle } from "./stranded";
import { conflictFinding, nowhereFinding, otherRegionFinding } from "./zone";

export function placementFinding(subject: Subject): Finding {
  const certain = otherRegionFinding(subject) ?? conflictFinding(subject) ?? gated(subject);
  return certain ?? newNodeFinding(subject) ?? blind(subject) ?? amongPlaces(subject);
}

function gated({ pod }: Subject): Finding | undefined {
  const gates = pod.spec.schedulingGates.map(({ name }) => name);
  if (gates.length === 0) return undefined;
  const message = `The pod is held by the scheduling gate ${listed(gates)}.`;
  const remedy = ["The controller that set a gate removes it.", describe("pod", pod)];
  return { cause: "other", volumes: [], message, summary: message, remedy };
}

function blind(subject: Subject): Finding | undefined {
  const { cluster } = subject;
  const unseen = unseenFor(subject);
  if (unseen.length === 0) return undefined;
  const fact = `${withoutSight(cluster, unseen)} explain cannot tell why the pod has no node.`;
  return { ...unexplained(subject, fact), remedy: gainSight(cluster) };
}

function amongPlaces(subject: Subject): Finding {
  const all = placesFor(subject, allRulesOf(subject));
  const { free, pools, objection } = withPeers(subject, all);
  // A scheduler that has refused that node knows more, and so the pod needs a new one.
  if (free && (!isUnschedulable(subject) || pools.length === 0)) {
    const fact = `Its disks allow the node ${free.metadata.name}, which has room.`;
    return {
      ...unexplained(subject, fact),
      summary: "explain sees a node that suits the pod and has room.",
    };
  }
  if (pools.length > 0) return amongPools(subject, pools);
  if (objection) return amongPeers(subject, objection);
  return all.nodes.length > 0 ? fullNodes(subject, all.nodes) : nowhereFinding(subject);
}

/** What the rules about other pods leave of the places: a node with room, and pools. */
function withPeers(
  subject: Subject,
  places: Places,
): { free?: Node; pools: Places["pools"]; objection?: Objection } {
  const { cluster, pod } = subject;
  const judge = censusOf(cluster).judge(pod);
  let objection: Objection | undefined;
  const isWelcome = (host: Host): boolean => {
    const found = judge(host);
    objection = found ?? objection;
    return !found;
  };
  const free = places.nodes.find((node) => hasRoom(subject, node) && isWelcome(node));
  const pools = places.pools
    .map((place) => ({
      pool: place.pool,
      zones: newNodesOf(place, allRulesOf(subject), "a new node")
        .filter((host) => !cluster.outages.has(host.zone) && isWelcome(host))
        .map(({ zone }) => zone),
    }))
    .filter(({ zones }) => zones.length > 0);
  return { free, pools, objection };
}

function amongPeers(subject: Subject, objection: Objection): Finding {
  const { cause, reason, remedy } = peerObstacle(subject, objection, false);
  const summary = `The pod gets no node: ${reason}.`;
  if (afterRelease(subject.cluster).outcomeOf(subject.pod).host)
    return unexplained(
      subject,
      `${summary} That may pass once other pods have moved or got their nodes.`,
    );
  return {
    cause,
    volumes: [],
    message: [summary, ...lastWords(subject)].join(" "),
    summary,
    remedy,
  };
}

function amongPools(subject: Subject, pools: Places["pools"]): Finding {
  if (karpentersWord(subject)?.reason === "Nominated")
    return unexplained(subject, "Karpenter has chosen a node for the pod.");

  // Karpenter knows the sizes, and so whether what is left of a limit is enough for one.
  const requests = requestsOf(subject.pod);
  const blamesLimits = karpentersRefusal(subject)?.includes("exceed limits");
  const isOpen = (pool: Pool): boolean =>
    blamesLimits
      ? limitsReached(pool, likelyNode(pool, requests)).length === 0
      : !isFull(pool, requests);
  const open = pools.find(({ pool }) => isOpen(pool));
  if (!open)
    return poolLimit(
      subject,
      pools.map(({ pool }) => pool),
    );
  const fact = `Its disks allow the pool ${open.pool.metadata.name} to start a node in ${zoneList(open.zones, "or")}, if Azure has a VM that fits.`;
  return capacityFinding(subject) ?? splitFinding(subject, isOpen) ?? unexplained(subject, fact);
}

function poolLimit({ cluster, pod }: Subject, pools: Pool[]): Finding {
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

function fullNodes(subject: Subject, nodes: Node[]): Finding {
  const rules = allRulesOf(subject);
  const zones = zonesAllowedBy(subject.cluster, rules);
  const remedy = addZone(subject, rules, zones);
  const start = `The pod and its disks allow ${zoneList(zones)}, where no pool suits it`;
  const crowded = nodes.find((node) => !shortageOn(subject, node))?.metadata.name;
  if (crowded) {
    const message = `${start}, and the node ${crowded} takes no more than ${subject.cluster.diskLimitOf(crowded)} disks.`;
    const volumes = volumeNames(disksBeyondLimit(subject, crowded));
    return { cause: "attach-limit", volumes, message, summary: message, remedy };
  }
  const shortages = nodes.map((node) => `${node.metadata.name} (${shortageOn(subject, node)})`);
  return {
    cause: "other",
    volumes: [],
    message: [`${start}, and no node has room: ${listed(shortages)}.`, ...lastWords(subject)].join(
      " ",
    ),
    summary: `${start}, and no node has room.`,
    remedy,
  };
}
