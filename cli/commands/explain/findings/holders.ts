// Disks that another pod holds.
import { describe, kubectl, mergePatch, type Step } from "../../../advice/command";
import { patchWorkload } from "../../../advice/deletion";
import type { Pod } from "../../../model/pod";
import { workloadOf } from "../../../model/workload";
import { isShared, volumeNames, type Mount, type PodContext } from "../../../scheduling/mounts";
import type { Finding } from "../finding";
import { nameOf } from "../wording";

export function multiAttach(context: PodContext, mount: Mount): Finding | undefined {
  const holder = holderOf(context, mount);
  if (!holder) return undefined;
  const limit = isForOnePod(mount) ? "one pod" : "one node";
  return {
    cause: "multi-attach",
    volumes: volumeNames([mount]),
    message: `The pod ${holder.metadata.name} holds ${nameOf(mount)} on the node ${holder.spec.nodeName}, and only ${limit} can have it at a time.`,
    summary: `Another pod holds a disk, and only ${limit} can have it at a time.`,
    remedy: release(context, holder),
  };
}

const isForOnePod = ({ claim }: Mount): boolean =>
  claim?.spec.accessModes.includes("ReadWriteOncePod") ?? false;

function holderOf({ cluster, pod }: PodContext, mount: Mount): Pod | undefined {
  const { claim, volume } = mount;
  if (!claim || !volume || isShared(mount)) return undefined;
  const others = cluster.podsUsing(claim).filter((other) => other !== pod && other.spec.nodeName);
  if (isForOnePod(mount)) return others[0];
  // The scheduler does not look at where a disk is attached.
  if (!pod.spec.nodeName) return undefined;
  const attachedTo = cluster
    .attachmentsOf(volume)
    .filter(({ status }) => status.attached)
    .map(({ spec }) => spec.nodeName);
  return others.find(
    ({ spec: { nodeName = "" }, status }) =>
      nodeName !== pod.spec.nodeName &&
      (attachedTo.includes(nodeName) || status.phase === "Running"),
  );
}

function release(context: PodContext, holder: Pod): Step[] {
  const { pod } = context;
  const { name, namespace, deletionTimestamp, ownerReferences } = holder.metadata;
  if (deletionTimestamp) {
    return [
      "That pod is shutting down, and the disk follows. Do not force it: a pod that still writes can corrupt data.",
      kubectl("wait", "pod", [name], "-n", namespace, "--for=delete"),
    ];
  }
  const owner = workloadOf(pod);
  const isRollout =
    owner?.kind === "Deployment" &&
    owner.name === workloadOf(holder)?.name &&
    ownerReferences[0]?.name !== pod.metadata.ownerReferences[0]?.name;
  if (!isRollout) {
    return [
      "Stop one of the two pods, or give each a claim of its own, as a StatefulSet does. To see the other pod:",
      describe("pod", holder),
    ];
  }
  const strategy = { type: "Recreate", rollingUpdate: null };
  const advice =
    "A rolling update keeps the old pod until the new one runs. Have the Deployment stop the old pod first, which interrupts its service:";
  return patchWorkload(context, owner, advice, mergePatch({ spec: { strategy } }));
}
