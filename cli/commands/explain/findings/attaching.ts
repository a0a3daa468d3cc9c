// Why the pod's own node does not attach a disk.
import { isV2OrUltra } from "../../../../core/azure";
import { POOL_LABEL, PREMIUM_LABEL } from "../../../../core/labels";
import { adviceOn } from "../../../advice/azure-errors";
import { describe, kubectl, type Step } from "../../../advice/command";
import { restart } from "../../../advice/deletion";
import { requireCapability } from "../../../advice/sizes";
import { correctZone, recreateVolume } from "../../../advice/volumes";
import { azureErrorIn } from "../../../model/azure-error";
import { affinityOf } from "../../../model/volume";
import { zonesNamedBy } from "../../../model/zones";
import { listed } from "../../../output/wording";
import {
  mayBeAzureDisk,
  ruleOf,
  skuOf,
  volumeNames,
  type Mount,
  type PodContext,
} from "../../../scheduling/mounts";
import { disksBeyondLimit } from "../../../scheduling/places";
import { INSTANCE_TYPE, ULTRA_LABEL } from "../../../scheduling/pools";
import type { Finding } from "../finding";
import { nameOf, quotedError, withCode } from "../wording";

/** What the attacher last said of one disk. */
interface Failure {
  mount: Mount;
  error: string;
  /** Completes "The driver could not ...". */
  action: string;
  /** The command that shows the whole error. */
  source: Step;
}

/** Codes with which Azure refuses a request for what it asks, as a size that cannot take the disk. */
const REFUSALS = ["InvalidParameter", "BadRequest", "OperationNotAllowed"];

const isRefusal = ({ error }: Failure): boolean =>
  REFUSALS.includes(azureErrorIn(error)?.code ?? "");
const failureMessage = ({ action, error }: Failure): string =>
  `The driver could not ${action}: ${quotedError(error)}`;

export function attachingFindings(context: PodContext, node: string): Finding[] {
  const failures = context.mounts.flatMap((mount) => failureOf(context, mount) ?? []);
  const waiting = context.mounts.filter(
    (mount) => mayBeAzureDisk(mount) && !isAttached(context, mount),
  );
  const known = unsupportedVmSize(context, waiting, failures) ?? attachLimit(context, node);
  if (!known) return failures.map((failure) => attachError(context, failure));
  // Azure's refusal follows from such a cause. An error of another kind is one of its own.
  const others = failures.filter((failure) => azureErrorIn(failure.error) && !isRefusal(failure));
  const quotes = failures
    .filter((failure) => !others.includes(failure))
    .slice(0, 1)
    .map(failureMessage);
  return [
    ...others.map((failure) => attachError(context, failure)),
    { ...known, message: [known.message, ...quotes].join(" ") },
  ];
}

const isAttached = ({ cluster, pod }: PodContext, { volume }: Mount): boolean =>
  !!volume &&
  cluster
    .attachmentsOf(volume)
    .some(({ spec, status }) => spec.nodeName === pod.spec.nodeName && status.attached);

const moveToAnotherNode = (context: PodContext, node: string): Step[] => [
  "Keep new pods off the node:",
  kubectl("cordon", [node]),
  ...restart(context, "Have the pod scheduled again:"),
  "Once the pod runs, open the node again, unless Karpenter has replaced it:",
  kubectl("uncordon", [node]),
];

const CAPABILITIES = [
  { kind: "Ultra", skus: /^Ultra/i, label: ULTRA_LABEL },
  { kind: "Premium", skus: /^(Premium|Ultra)/i, label: PREMIUM_LABEL },
];

function unsupportedVmSize(
  context: PodContext,
  waiting: Mount[],
  failures: Failure[],
): Finding | undefined {
  const { cluster, pod } = context;
  const node = cluster.nodeOf(pod);
  if (!node) return undefined;
  const { name, labels } = node.metadata;
  const [pool, size] = [labels[POOL_LABEL], labels[INSTANCE_TYPE]];
  for (const { kind, skus, label } of CAPABILITIES) {
    const disks = waiting.filter((mount) => skus.test(skuOf(mount) ?? ""));
    // NAP turns Ultra disks on only for a pool that asks, and older nodes lack the label.
    const isRefused = failures.some(
      (failure) => disks.includes(failure.mount) && isRefusal(failure),
    );
    const isUnable = labels[label]
      ? labels[label] === "false"
      : kind === "Ultra" && pool && isRefused;
    if (disks.length === 0 || !isUnable) continue;
    return {
      cause: "premium",
      volumes: volumeNames(disks),
      message: `The node ${name}${size ? ` (${size})` : ""} cannot attach ${kind} disks, such as ${listed(disks.map(nameOf))}.`,
      summary: `The pod's node cannot attach ${kind} disks.`,
      remedy: [
        ...(pool ? requireCapability(pool, cluster.pools.get(pool), label, node) : []),
        ...moveToAnotherNode(context, name),
      ],
    };
  }
  return undefined;
}

function attachLimit(context: PodContext, node: string): Finding | undefined {
  const waiting = disksBeyondLimit(context, node);
  if (waiting.length === 0) return undefined;
  const limit = context.cluster.diskLimitOf(node);
  const isTooSmall = context.mounts.filter(mayBeAzureDisk).length > limit;
  return {
    cause: "attach-limit",
    volumes: volumeNames(waiting),
    message: `The node ${node} takes ${limit} disks, which leaves no room for ${listed(waiting.map(nameOf))}.`,
    summary: "The pod's node takes no more disks.",
    remedy: [
      ...(isTooSmall
        ? ["The pod has more disks than this size takes, so first have it select a larger one."]
        : []),
      ...moveToAnotherNode(context, node),
    ],
  };
}

function failureOf(context: PodContext, mount: Mount): Failure | undefined {
  const { cluster, pod } = context;
  if (!mount.volume || isAttached(context, mount)) return undefined;
  const attachments = cluster.attachmentsOf(mount.volume);
  const failed =
    attachments.find(
      ({ spec, status }) => spec.nodeName === pod.spec.nodeName && status.attachError,
    ) ?? attachments.find(({ status }) => status.detachError);
  if (!failed) return reportedFailure(context, mount);
  const { metadata, spec, status } = failed;
  const action = status.attachError ? `attach ${nameOf(mount)} to` : `detach ${nameOf(mount)} from`;
  return {
    mount,
    error: (status.attachError ?? status.detachError)?.message ?? "",
    action: `${action} the node ${spec.nodeName}`,
    source: kubectl("describe", "volumeattachment", [metadata.name]),
  };
}

function reportedFailure({ cluster, pod }: PodContext, mount: Mount): Failure | undefined {
  const event = cluster
    .eventsOf("Pod", pod)
    .find(
      ({ reason, message }) =>
        reason === "FailedAttachVolume" && message.includes(`"${mount.volume?.metadata.name}"`),
    );
  // Kubernetes reports Multi-Attach while the disk leaves another node, and then goes on.
  if (!event || event.message.startsWith("Multi-Attach")) return undefined;
  return {
    mount,
    error: event.message,
    action: `attach ${nameOf(mount)}`,
    source: describe("pod", pod),
  };
}

function attachError(context: PodContext, failure: Failure): Finding {
  const { mount, error, source } = failure;
  return {
    cause: "attach-error",
    volumes: volumeNames([mount]),
    message: failureMessage(failure),
    summary: `The driver cannot attach or detach a disk${withCode(error)}`,
    remedy: [
      adviceOn(error),
      source,
      ...(isRefusal(failure) || !azureErrorIn(error) ? faultsOfVolume(context, mount) : []),
    ],
  };
}

/** What the volume itself has wrong that makes Azure refuse its disk. */
function faultsOfVolume(context: PodContext, mount: Mount): Step[] {
  const zone =
    "The volume has no node affinity, so the scheduler does not know the disk's zone. If Azure objects to the zone, give the pod a node selector for the disk's.";
  return [...(ruleOf(mount) ? wrongZone(mount) : [zone]), ...dropCache(context, mount)];
}

/** A provisioner knows the zone of the disk that it has made. A person may not. */
function wrongZone({ volume, disk }: Mount): Step[] {
  if (!volume || !disk) return [];
  const [named, second] = zonesNamedBy(affinityOf(volume));
  if (!named) return [];
  if (disk.evidence === "typed" || !disk.evidence) return second ? [] : correctZone(volume);
  return disk.zone && (second || named !== disk.zone) ? correctZone(volume, disk.zone) : [];
}

function dropCache({ cluster }: PodContext, mount: Mount): Step[] {
  const { volume } = mount;
  if (!volume || !isV2OrUltra(skuOf(mount))) return [];
  const key = Object.entries(volume.spec.csi?.volumeAttributes ?? {}).find(
    ([name, mode]) => /^cachingmode$/i.test(name) && mode !== "None",
  )?.[0];
  if (!key || cluster.attachmentsOf(volume).some(({ status }) => status.attached)) return [];
  const advice = `A ${skuOf(mount)} disk needs ${key} None, also in its class. That part of a volume cannot be edited, so create the volume again.`;
  return recreateVolume(volume, advice, { csi: { volumeAttributes: { [key]: "None" } } });
}
