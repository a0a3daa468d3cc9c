// Changes to a volume. None of them comes without Retain, so none can cost the disk.
import { CREATED_FOR } from "../../core/azure";
import { DRIVER_ZONE_LABEL } from "../../core/labels";
import { parseQuantity } from "../../core/quantity";
import type { Attachment } from "../model/attachment";
import { isTooSmall, lacksAccessModes } from "../model/binding";
import { sizeAskedBy, type Claim } from "../model/claim";
import { oneOf } from "../model/node-selector";
import { affinityOf, diskIdOf, isReserved, isRetained, type Volume } from "../model/volume";
import { RETIRED_LABELS, zoneLabel } from "../model/zones";
import { zoneList } from "../output/wording";
import { GIB } from "../scheduling/resources";
import { jsonPatch, kubectl, mergePatch, patchInPipe, type Command, type Step } from "./command";

const patch = (kind: "pv" | "volumeattachment", name: string, change: object): Command[] => [
  ["kubectl", "patch", kind, [name], ...mergePatch(change)],
];
const patchSpec = ({ metadata }: Volume, spec: object): Command[] =>
  patch("pv", metadata.name, { spec });
const NO_FINALIZERS = { metadata: { finalizers: null } };

export const diskIdForAz = (volume: Volume): string => diskIdOf(volume) || "DISK_ID";

export const showDisks = (ids: string[]): Command[] => [
  ["az", "disk", "show", "--ids", ids, "--output", "table"],
];

export const retainSteps = (volume: Volume): Step[] =>
  isRetained(volume)
    ? []
    : [
        "First keep the disk, which is otherwise deleted with its claim:",
        patchSpec(volume, { persistentVolumeReclaimPolicy: "Retain" }),
      ];

/** For what cannot be edited: a deletion that has begun, or the volume's source. */
export function recreateVolume(volume: Volume, advice: string, spec: object = {}): Step[] {
  const { name, deletionTimestamp } = volume.metadata;
  // Removing the finalizers deletes the object, so the patch's response is its last copy.
  const pipeline = [
    ["kubectl", "patch", "pv", name, ...mergePatch(NO_FINALIZERS), "-o", "json"],
    ["tee", `${name}.json`],
    patchInPipe(mergePatch({ ...NO_FINALIZERS, spec })),
    ["kubectl", "create", "-f", "-"],
  ];
  return [
    ...retainSteps(volume),
    `${advice} The disk stays, and a copy of the volume is saved in this folder:`,
    ...(deletionTimestamp ? [] : [[["kubectl", "delete", "pv", name, "--wait=false"]]]),
    pipeline,
  ];
}

/** Makes the volume wait for the next claim of the name that it has in its claimRef. */
export function reserve(volume: Volume): Step[] {
  if (volume.metadata.deletionTimestamp) {
    const advice =
      "The volume is being deleted too. Create it again, with a claimRef for any claim of this name.";
    return recreateVolume(volume, advice, { claimRef: { uid: null } });
  }
  if (isReserved(volume)) return retainSteps(volume);
  // Run again later, the patch fails, and does not part the volume from its new claim.
  const path = "/spec/claimRef/uid";
  const operations = [
    { op: "test", path, value: volume.spec.claimRef?.uid },
    { op: "remove", path },
  ];
  return [
    ...retainSteps(volume),
    "Reserve the volume for a new claim of this name, by taking the old UID out of its claimRef:",
    [["kubectl", "patch", "pv", volume.metadata.name, ...jsonPatch(operations)]],
  ];
}

/** A Lost claim binds only a volume that has its UID. */
export function pointAtClaim(volumeName: string, { metadata }: Claim, volume?: Volume): Step[] {
  const { namespace, name } = metadata;
  const uid = metadata.uid || "CLAIM_UID";
  return [
    ...(volume ? retainSteps(volume) : []),
    "A Lost claim binds only a volume that has its UID as claimRef.uid:",
    patch("pv", volumeName, {
      spec: { claimRef: { namespace, name, uid, resourceVersion: null } },
    }),
  ];
}

/** Makes the volume as large as the claim asks, and gives it the claim's access modes. */
export function fitToClaim(volume: Volume, claim: Claim): Step[] {
  const size = Math.ceil(parseQuantity(sizeAskedBy(claim)) / GIB);
  const grow = [
    "Grow the disk to the size that the claim asks for, and say so in its volume. A disk cannot shrink again:",
    [["az", "disk", "update", "--ids", diskIdForAz(volume), "--size-gb", String(size)]],
    patchSpec(volume, { capacity: { storage: `${size}Gi` } }),
  ];
  const modes = [
    "Give the volume the claim's access modes:",
    patchSpec(volume, { accessModes: claim.spec.accessModes }),
  ];
  return [
    ...(isTooSmall(claim, volume) ? grow : []),
    ...(lacksAccessModes(claim, volume) ? modes : []),
  ];
}

/** The volume controller's own annotations, which would make a new claim Lost. */
const BINDING = /^(pv|volume)\.(beta\.)?kubernetes\.io\//;

/** A claim for this volume alone, with the labels and annotations of the `earlier` one. */
export function createClaim({ metadata, spec }: Volume, earlier?: Claim): Step[] {
  const { namespace = "default", name = "" } = spec.claimRef ?? {};
  const annotations = Object.entries(earlier?.metadata.annotations ?? {}).filter(
    ([key]) => !BINDING.test(key),
  );
  const claim = {
    apiVersion: "v1",
    kind: "PersistentVolumeClaim",
    metadata: {
      namespace,
      name,
      labels: earlier?.metadata.labels,
      annotations: Object.fromEntries(annotations),
    },
    spec: {
      volumeName: metadata.name,
      storageClassName: spec.storageClassName ?? "",
      volumeAttributesClassName: spec.volumeAttributesClassName,
      accessModes: spec.accessModes,
      volumeMode: spec.volumeMode,
      resources: { requests: spec.capacity },
    },
  };
  return [
    "Create the claim again, for this volume:",
    ...(earlier
      ? [kubectl("wait", "pvc", [name], "-n", namespace, "--for=delete", "--timeout=10m")]
      : []),
    [["printf", "%s", JSON.stringify(claim)], ...kubectl("create", "-f", "-")],
  ];
}

export const untilBound = ({ metadata }: Volume): Step[] => [
  "Wait until the claim has the volume:",
  kubectl("wait", "pv", [metadata.name], "--for=jsonpath={.status.phase}=Bound", "--timeout=5m"),
];

/** For a detach that cannot succeed, because its VM is gone. */
export const forgetAttachment = ({ metadata }: Attachment, volume: Volume): Step[] => [
  "Ask Azure which VM has the disk:",
  [["az", "disk", "show", "--ids", diskIdForAz(volume), "--query", "managedBy"]],
  "Only if that prints nothing, let Kubernetes forget the attachment. Otherwise detach the disk in Azure first:",
  patch("volumeattachment", metadata.name, NO_FINALIZERS),
];

/** The one edit of a node affinity that the API server allows. */
export function renameRetiredLabels(volume: Volume): Command[] {
  const operations = affinityOf(volume).flatMap(({ matchExpressions }, term) =>
    matchExpressions.flatMap(({ key }, at) => {
      const path = `/spec/nodeAffinity/required/nodeSelectorTerms/${term}/matchExpressions/${at}/key`;
      return RETIRED_LABELS.has(key)
        ? [{ op: "replace", path, value: RETIRED_LABELS.get(key) }]
        : [];
    }),
  );
  return [["kubectl", "patch", "pv", [volume.metadata.name], ...jsonPatch(operations)]];
}

/** For a volume whose node affinity is not where its disk is. */
export function correctZone(volume: Volume, zone?: string): Step[] {
  const values = [zone === undefined ? "ZONE" : zoneLabel(DRIVER_ZONE_LABEL, zone)];
  const nodeSelectorTerms = [{ matchExpressions: [oneOf(DRIVER_ZONE_LABEL, values)] }];
  const asking = [
    "The volume's node affinity may be wrong. See the disk's zone:",
    showDisks([diskIdForAz(volume)]),
  ];
  const advice = zone
    ? `Azure has the disk in ${zoneList([zone])}. A node affinity cannot be edited, so create the volume again.`
    : "If it is another, create the volume again, with that ZONE written as REGION-NUMBER. Then restart the pod.";
  return [
    ...(zone ? [] : asking),
    ...recreateVolume(volume, advice, { nodeAffinity: { required: { nodeSelectorTerms } } }),
  ];
}

/** The tags by which `adopt` knows a disk's claim. */
export const nameClaimInTags = (diskId: string): Command[] => [
  [
    "az",
    "tag",
    "update",
    "--operation",
    "Merge",
    "--resource-id",
    diskId,
    "--tags",
    `${CREATED_FOR.namespace}=NAMESPACE`,
    `${CREATED_FOR.claim}=PVC`,
  ],
];
