// What a repair writes to a volume. Each patch names the UID and version that it was decided on.
import { z } from "zod";
import { decideMerge } from "../../../core";
import type { Claim } from "../../model/claim";
import { REPAIR_MARK } from "../../model/marks";
import { PRE_RESIZE, sizeToPreserve } from "../../model/resize";
import { isRetained, type Volume } from "../../model/volume";
import { guard } from "../step";
import { PROTECTION } from "./finalizers";

const held = z.object({
  policy: z.string(),
  finalizers: z.array(z.string()),
  addedPreResize: z.boolean().optional(),
});
/** On a Lost claim. Any write makes the volume controller look at it before its next resync. */
export const REBIND = "pv-zone-fix/rebind";

const heldAnnotationOf = ({ metadata }: Volume): z.output<typeof held> | undefined =>
  metadata.annotations?.[REPAIR_MARK]
    ? held.parse(JSON.parse(metadata.annotations[REPAIR_MARK]))
    : undefined;

/** The reclaim policy that the volume's owner chose. */
export const ownPolicyOf = (volume: Volume): string =>
  heldAnnotationOf(volume)?.policy ?? volume.spec.persistentVolumeReclaimPolicy;

export function retainPatch(volume: Volume, claim?: Claim): object {
  const earlier = heldAnnotationOf(volume);
  const size = sizeToPreserve(volume, claim);
  // The driver takes its finalizers off in the course of the repair. They come back with the policy.
  const finalizers = [...(earlier?.finalizers ?? []), ...(volume.metadata.finalizers ?? [])];
  const note = JSON.stringify({
    // If somebody has set the policy during the repair, that is their latest wish.
    policy: isRetained(volume) ? ownPolicyOf(volume) : volume.spec.persistentVolumeReclaimPolicy,
    finalizers: [...new Set(finalizers)].filter((finalizer) => finalizer !== PROTECTION),
    addedPreResize: size ? true : earlier?.addedPreResize,
  });
  return {
    metadata: { ...guard(volume), annotations: { [REPAIR_MARK]: note, [PRE_RESIZE]: size } },
    spec: { persistentVolumeReclaimPolicy: "Retain" },
  };
}

export function restorePatch(volume: Volume): object {
  const { annotations, finalizers = [], deletionTimestamp } = volume.metadata;
  const before = held.parse(JSON.parse(annotations?.[REPAIR_MARK] ?? ""));
  return {
    metadata: {
      ...guard(volume),
      annotations: { [REPAIR_MARK]: null, [PRE_RESIZE]: before.addedPreResize ? null : undefined },
      // A volume that is being deleted takes no new finalizer.
      finalizers: deletionTimestamp
        ? finalizers
        : [...new Set([...finalizers, ...before.finalizers])],
    },
    spec: { persistentVolumeReclaimPolicy: before.policy },
  };
}

/** The same volume with merged terms, on Retain, without what the API server assigns. */
export function replacementFor(volume: Volume): { metadata: object; spec: object } {
  const decision = decideMerge(volume);
  const { name, generateName, labels, annotations, finalizers, ownerReferences } = volume.metadata;
  // A volume that was annotated to be skipped in mid-repair comes back as it was.
  const merged = decision.verdict === "split" && {
    nodeAffinity: { required: { nodeSelectorTerms: decision.terms } },
  };
  return {
    metadata: { name, generateName, labels, annotations, finalizers, ownerReferences },
    spec: { ...volume.spec, ...merged, persistentVolumeReclaimPolicy: "Retain" },
  };
}
