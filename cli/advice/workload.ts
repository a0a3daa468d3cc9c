// Changes to the rules by which a pod gets its node.
import { ZONE_KEYS } from "../../core";
import { requiredAffinityOf, type Pod } from "../model/pod";
import { isAboutZones, withoutZones } from "../model/zones";
import { isReady } from "../scheduling/health";
import type { PodContext } from "../scheduling/mounts";
import type { Objection } from "../scheduling/peers/pod-counts";
import type { PeerRule } from "../scheduling/peers/rules";
import { jsonPatch, mergePatch, type Step } from "./command";
import { changeSpec, type SpecChange } from "./deletion";

export const merging =
  (spec: object): SpecChange =>
  (path) =>
    mergePatch(path.reduceRight((inner, key) => ({ [key]: inner }), spec));

function isStuck({ cluster, pod }: PodContext): boolean {
  const node = cluster.nodeOf(pod);
  return !node || !isReady(node);
}

export function dropZoneRules(context: PodContext): Step[] {
  const advice = "Remove the pod's zone rule; its disks keep it in their zones";
  return changeSpec(context, advice, merging(specWithoutZones(context.pod)), isStuck(context));
}

function specWithoutZones(pod: Pod): object {
  const keys = ZONE_KEYS.filter((key) => key in pod.spec.nodeSelector);
  const affinity = requiredAffinityOf(pod) ?? [];
  const [terms] = withoutZones(affinity);
  const required = terms ? { nodeSelectorTerms: terms } : null;
  return {
    ...(keys.length > 0 && { nodeSelector: Object.fromEntries(keys.map((key) => [key, null])) }),
    ...(affinity.some((term) => term.matchExpressions.some(isAboutZones)) && {
      affinity: { nodeAffinity: { requiredDuringSchedulingIgnoredDuringExecution: required } },
    }),
  };
}

/** Turns the rule into a preference. */
export function relax(context: PodContext, { rule, isOwn }: Objection): Step[] {
  const { pod } = context;
  if (rule.kind === "topology spread") {
    const advice = "Set the spread to whenUnsatisfiable: ScheduleAnyway";
    return changeSpec(context, advice, scheduleAnyway(pod, rule), isStuck(context));
  }
  if (!isOwn) return ["Make the other pods' anti-affinity a preferred one, and restart them."];
  // The running replicas would go on repelling the pod, and a StatefulSet waits for it before them.
  if (rule.kind === "pod anti-affinity" && isStuck(context)) {
    return [
      "It has to wait for a zone or node without such a pod. To make the rule a preferred one, you must restart the running replicas too.",
    ];
  }
  return changeSpec(
    context,
    `Make the ${rule.kind} a preferred one`,
    prefer(pod, rule),
    isStuck(context),
  );
}

/** Entries are edited in place, since the API server adds to a pod's copy of a selector. */
function scheduleAnyway(pod: Pod, { key, index }: PeerRule): SpecChange {
  const all = pod.spec.topologySpreadConstraints;
  // Only one entry may have the same key and action.
  const hasSoftTwin = all.filter(({ topologyKey }) => topologyKey === key).length > 1;
  return (spec) => {
    const path = `/${spec.join("/")}/topologySpreadConstraints/${index}`;
    const soften = [
      { op: "replace", path: `${path}/whenUnsatisfiable`, value: "ScheduleAnyway" },
      ...(all[index]?.minDomains ? [{ op: "remove", path: `${path}/minDomains` }] : []),
    ];
    return jsonPatch([
      { op: "test", path: `${path}/topologyKey`, value: key },
      ...(hasSoftTwin ? [{ op: "remove", path }] : soften),
    ]);
  };
}

function prefer(pod: Pod, { kind, key, index }: PeerRule): SpecChange {
  const field = kind === "pod affinity" ? "podAffinity" : "podAntiAffinity";
  const hasList = !!pod.spec.affinity?.[field]?.preferredDuringSchedulingIgnoredDuringExecution;
  return (spec) => {
    const affinity = `/${spec.join("/")}/affinity/${field}`;
    const from = `${affinity}/requiredDuringSchedulingIgnoredDuringExecution/${index}`;
    const list = `${affinity}/preferredDuringSchedulingIgnoredDuringExecution`;
    const entry = { weight: 100 };
    return jsonPatch([
      { op: "test", path: `${from}/topologyKey`, value: key },
      hasList
        ? { op: "add", path: `${list}/0`, value: entry }
        : { op: "add", path: list, value: [entry] },
      { op: "move", from, path: `${list}/0/podAffinityTerm` },
    ]);
  };
}
