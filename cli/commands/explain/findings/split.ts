import { decideMerge, SKIP_ANNOTATION } from "../../../../core";
import { kubectl, type Step } from "../../../advice/command";
import { repairVolumes } from "../../../advice/operations";
import type { Pool } from "../../../model/node";
import type { Rule } from "../../../model/node-selector";
import { ownRulesOf, requiredAffinityOf } from "../../../model/pod";
import { REGIONAL, zonesNamedBy } from "../../../model/zones";
import { sentence, zoneList } from "../../../output/wording";
import { ruleOf, volumeNames, type Mount, type PodContext } from "../../../scheduling/mounts";
import { podCountsOf } from "../../../scheduling/peers/pod-counts";
import { placesFor, type Places } from "../../../scheduling/places";
import { karpenterRefusal } from "../../../scheduling/pod-events";
import type { Finding } from "../finding";
import { uncheckedRulesCaveat } from "../unchecked";
import { nameOf } from "../wording";

export const hasSeveralTerms = (mount: Mount): boolean => (ruleOf(mount)?.length ?? 0) > 1;

const firstZonesOf = (mount: Mount): string[] => zonesNamedBy(ruleOf(mount)?.slice(0, 1) ?? []);

/** The pools that suit the pod for a Karpenter that reads one term of each mount not in `merged`. */
function poolsIfMerged(context: PodContext, merged: Mount[]): Places["pools"] {
  const rules = context.mounts.flatMap((mount): Rule[] => {
    const rule = ruleOf(mount);
    return rule ? [merged.includes(mount) ? rule : rule.slice(0, 1)] : [];
  });
  return placesFor(context, [...ownRulesOf(context.pod), ...rules]).pools;
}

/** For a pod that an open pool would suit if Karpenter read every term. */
export function splitFinding(
  context: PodContext,
  isOpen: (pool: Pool) => boolean,
): Finding | undefined {
  const openPool = (merged: Mount[]): Places["pools"][number] | undefined =>
    poolsIfMerged(context, merged).find(({ pool }) => isOpen(pool));
  if (openPool([])) return undefined;
  let atFault = context.mounts.filter(hasSeveralTerms);
  for (const mount of atFault) {
    const others = atFault.filter((other) => other !== mount);
    if (openPool(others)) atFault = others;
  }
  const place = openPool(atFault);
  if (!place || karpenterDisagrees(context)) return undefined;

  const facts = atFault.map((mount) => {
    const owner = mount.volume ? "" : `the class ${mount.storageClass?.metadata.name} of `;
    const terms = `${ruleOf(mount)?.length} terms, and the first allows only ${zoneList(firstZonesOf(mount))}`;
    return sentence(`${owner}${nameOf(mount)} is split: its zones are in ${terms}`);
  });
  const outcome = `Karpenter before 1.12.1 reads only the first term. With one term, the pool ${place.pool.metadata.name} would start a node in ${zoneList(place.zones, "or")}.`;
  return {
    cause: "split",
    volumes: volumeNames(atFault),
    message: [
      ...facts,
      outcome,
      ...uncheckedRulesCaveat(context, podCountsOf(context.cluster)),
    ].join(" "),
    summary: "A volume is split, and Karpenter before 1.12.1 reads only its first term.",
    remedy: remedyFor(atFault),
  };
}

/**
 * A refusal that comes of a split volume is about a volume or its zone. One from a Karpenter that
 * has the fix names the last term's zone, and not the first's.
 */
function karpenterDisagrees(context: PodContext): boolean {
  const message = karpenterRefusal(context);
  // The pool is known to be open, so its limits have been raised since.
  if (!message || message.includes("limits")) return false;
  // Of several terms in the pod's affinity, it reports only on the last.
  const coversAllTerms =
    (requiredAffinityOf(context.pod)?.length ?? 0) < 2 || message.includes("filtered out all");
  if (coversAllTerms && !/volume requirements|\/zone/.test(message)) return true;
  if (message.includes("no instance type has enough resources")) return true;
  const firstZones = context.mounts.flatMap(firstZonesOf);
  return (
    /incompatible volume requirements.* In \[0?\]/.test(message) &&
    !firstZones.some((zone) => zone === REGIONAL || message.includes(zone))
  );
}

function remedyFor(mounts: Mount[]): Step[] {
  const mergeable = mounts.filter(
    ({ volume }) => volume && decideMerge({ spec: volume.spec }).verdict === "split",
  );
  const skipped = mergeable.filter(({ volume }) => decideMerge(volume).verdict !== "split");
  const steps: Step[] = [];
  if (skipped.length > 0) {
    steps.push(
      "Somebody excluded a volume from merging. If that no longer holds:",
      kubectl("annotate", "pv", volumeNames(skipped), `${SKIP_ANNOTATION}-`),
    );
  }
  if (mergeable.length > 0) {
    steps.push(
      "Merge the terms. This creates the volume object again, and keeps the disk and the claim:",
      repairVolumes(volumeNames(mergeable)),
    );
  }
  return [...steps, ...mounts.filter((mount) => !mergeable.includes(mount)).map(withoutRepair)];
}

function withoutRepair(mount: Mount): string {
  if (!mount.volume) {
    return `Create the class ${mount.storageClass?.metadata.name} again with all its zones in one term of allowedTopologies. That touches no volume.`;
  }
  return `repair cannot merge ${mount.volume.metadata.name}: ${decideMerge(mount.volume).reason}. Let the pod and a pool use ${zoneList(firstZonesOf(mount), "or")}, or start a node that suits the pod by other means: the scheduler reads every term.`;
}
