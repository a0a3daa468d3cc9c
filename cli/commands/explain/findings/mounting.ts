// A disk that is attached, and that the kubelet does not get mounted.
import { describe, type Step } from "../../../advice/command";
import { changeSpec } from "../../../advice/deletion";
import { merging } from "../../../advice/workload";
import type { Event } from "../../../model/event";
import { workloadOf } from "../../../model/workload";
import { quoted } from "../../../output/wording";
import { volumeNames, type Mount, type PodContext } from "../../../scheduling/mounts";
import { containerWaitReason } from "../../../scheduling/pod-events";
import type { Finding } from "../finding";
import { nameOf } from "../wording";

const OWNERSHIP = "VolumePermissionChangeInProgress";
const REASONS = ["FailedMount", "FailedMapVolume", "FileSystemResizeFailed", OWNERSHIP];

export function mountingFindings(context: PodContext): Finding[] {
  if (containerWaitReason(context)) return [];
  const events = context.cluster
    .eventsOf("Pod", context.pod)
    .filter(({ reason = "" }) => REASONS.includes(reason));
  return context.mounts.flatMap((mount) => {
    const name = mount.volume?.metadata.name;
    // The kubelet quotes a volume's name, or gives its path. A missing Secret fails with the same reason.
    const event = events.find(
      ({ message }) => message.includes(`"${name}"`) || message.includes(`/${name}/`),
    );
    return event ? mountError(context, mount, event) : [];
  });
}

function mountError(context: PodContext, mount: Mount, { reason, message }: Event): Finding {
  const isSlow = reason === OWNERSHIP;
  const what = isSlow ? "is giving the pod's fsGroup to every file of" : "could not mount";
  return {
    cause: "mount-error",
    volumes: volumeNames([mount]),
    message: `The kubelet ${what} ${nameOf(mount)}: ${quoted(message)}`,
    summary: `The kubelet ${what} a disk.`,
    remedy: isSlow
      ? skipNextTime(context)
      : [
          "Do not format the disk or delete the claim: the data may be whole. If the error is about its file system, take a snapshot, then compare the volume's fsType, volumeMode and mountOptions with what is on the disk. The whole error:",
          describe("pod", context.pod),
        ],
  };
}

function skipNextTime(context: PodContext): Step[] {
  const { pod } = context;
  const wait = "Let it finish: a restart begins again with the first file.";
  if (pod.spec.securityContext?.fsGroupChangePolicy === "OnRootMismatch")
    return [`${wait} The pod has OnRootMismatch, so its next start skips this.`];
  const advice =
    "Once the pod runs, set fsGroupChangePolicy: OnRootMismatch, so that later starts skip this";
  const change = merging({ securityContext: { fsGroupChangePolicy: "OnRootMismatch" } });
  return [wait, ...(workloadOf(pod) ? changeSpec(context, advice, change, false) : [`${advice}.`])];
}
