// Pods and disks on a node that is gone or not Ready.
import { kubectl, type Step } from "../../../advice/command";
import { releaseNodes } from "../../../advice/deletion";
import { forgetAttachment } from "../../../advice/volumes";
import type { Attachment } from "../../../model/attachment";
import { getOrCreate } from "../../../model/get-or-create";
import type { Node } from "../../../model/node";
import { isWaiting } from "../../../model/pod";
import type { Volume } from "../../../model/volume";
import { zoneOfNode } from "../../../model/zones";
import { listed, sentence } from "../../../output/wording";
import { perCluster, type Cluster } from "../../../scheduling/cluster";
import { isOutOfService, isReady, isUnreachable } from "../../../scheduling/health";
import { isShared, volumeNames, type Mount, type PodContext } from "../../../scheduling/mounts";
import type { Finding } from "../finding";
import { nameOf, quotedError } from "../wording";

const remedies = perCluster(() => new Map<Node, Step[]>());

/** The zone, if it is down and the node with it. */
export function outageAt(cluster: Cluster, node?: Node): string | undefined {
  const zone = node && isUnreachable(node) ? zoneOfNode(node) : "";
  return cluster.outages.has(zone) ? zone : undefined;
}

function heldBy(cluster: Cluster, node: Node, mounts: Mount[]): Finding {
  const { name } = node.metadata;
  const zone = outageAt(cluster, node);
  const what = listed(mounts.map(nameOf)) || "the pod";
  const state = `the node ${name}, which is ${isOutOfService(node) ? "out of service" : "not Ready"}`;
  return {
    cause: "lost-node",
    volumes: volumeNames(mounts),
    message: sentence(`${what} ${mounts.length > 1 ? "are" : "is"} still held by ${state}`),
    summary: `The pod's disks are still held by ${state}.`,
    remedy: isOutOfService(node)
      ? ["Kubernetes deletes the node's pods within a minute, and then detaches their disks."]
      : getOrCreate(remedies(cluster), node, () => releaseNodes(cluster, [node])),
    ...(zone && { outage: { zone } }),
  };
}

/** A pod on a lost node stays Running or Terminating, and a StatefulSet makes no other meanwhile. */
export function onLostNode(context: PodContext): Finding[] {
  const { cluster, pod, mounts } = context;
  const node = cluster.nodeOf(pod);
  if (node ? isReady(node) : !pod.spec.nodeName) return [];
  const hasSuccessor = ({ claim, volume }: Mount): boolean =>
    !!claim &&
    !!volume &&
    (cluster.podsUsing(claim).some((other) => other !== pod && isWaiting(other)) ||
      cluster.attachmentsOf(volume).some(({ spec }) => spec.nodeName !== pod.spec.nodeName));
  const held = mounts.filter((mount) => isShared(mount) || !hasSuccessor(mount));
  if (!node) return held.flatMap((mount) => attachedToLostNode(context, mount) ?? []);
  return held.length === 0 && mounts.length > 0 ? [] : [heldBy(cluster, node, held)];
}

/** For a pod that waits, elsewhere or for a node. */
export function attachedToLostNode(
  { cluster, pod }: PodContext,
  mount: Mount,
): Finding | undefined {
  const { volume } = mount;
  if (!volume || cluster.unreadKinds("nodes").length > 0) return undefined;
  for (const attachment of cluster.attachmentsOf(volume)) {
    const { nodeName } = attachment.spec;
    if (isShared(mount) && nodeName !== pod.spec.nodeName) continue;
    const node = cluster.nodes.get(nodeName);
    if (!node) return attachedToGoneNode(mount, volume, attachment);
    if (!isReady(node) && !isOutOfService(node)) return heldBy(cluster, node, [mount]);
  }
  return undefined;
}

function attachedToGoneNode(mount: Mount, volume: Volume, attachment: Attachment): Finding {
  const { metadata, spec, status } = attachment;
  const fact = sentence(
    `${nameOf(mount)} is still attached to the node ${spec.nodeName}, which is gone`,
  );
  const error = status.detachError?.message;
  return {
    cause: "lost-node",
    volumes: volumeNames([mount]),
    message: error ? `${fact} The driver could not detach it: ${quotedError(error)}` : fact,
    summary: `A disk is still attached to a node that is gone${error ? ", and the driver cannot detach it" : ""}.`,
    remedy: error
      ? forgetAttachment(attachment, volume)
      : [
          "Kubernetes detaches it by itself about six minutes after the node's pods are gone. If it does not, read why:",
          kubectl("describe", "volumeattachment", [metadata.name]),
        ],
  };
}
