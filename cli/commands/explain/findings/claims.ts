// Problems with a claim that make the scheduler and Karpenter skip its pod.
import { adviceOn } from "../../../advice/azure-errors";
import { describe, kubectl } from "../../../advice/command";
import type { Claim } from "../../../model/claim";
import { isWaiting } from "../../../model/pod";
import { indexAmongOwners } from "../../../model/workload";
import { quoted } from "../../../output/wording";
import type { Mount, PodContext } from "../../../scheduling/mounts";
import type { Finding } from "../finding";
import { quotedError, withCode } from "../wording";
import { beingDeleted, bypassedVolume, interrupted, lost, type Problem } from "./data";

/** For a pod that runs, only what puts its data at risk. */
export function claimFindings(context: PodContext): Finding[] {
  if (context.cluster.unreadKinds("persistentvolumeclaims").length > 0) return [];
  return context.mounts.flatMap((mount) => {
    const problem = problemOf(context, mount);
    const volume = mount.claim?.spec.volumeName;
    return problem ? [{ cause: "claim", volumes: volume ? [volume] : [], ...problem }] : [];
  });
}

function problemOf(context: PodContext, mount: Mount): Problem | undefined {
  const waits = isWaiting(context.pod);
  if (mount.isEphemeral)
    return waits ? (ephemeralClaimProblem(context, mount) ?? unbound(context, mount)) : undefined;
  const dataProblem =
    interrupted(context, mount) ??
    beingDeleted(context, mount) ??
    lost(context, mount) ??
    bypassedVolume(context, mount);
  return dataProblem ?? (waits ? unbound(context, mount) : undefined);
}

/** Kubernetes makes the claim of a generic ephemeral volume, and the pod takes no other. */
function ephemeralClaimProblem(
  { cluster, pod }: PodContext,
  { claim, claimName }: Mount,
): Problem | undefined {
  if (claim && !claim.metadata.deletionTimestamp && indexAmongOwners(pod, claim) >= 0)
    return undefined;
  const state = claim ? "belongs to something other than this pod" : "has not been made";
  const event = cluster.eventsOf("Pod", pod).find(({ reason }) => reason === "FailedBinding");
  return {
    message: `The claim ${claimName} of an ephemeral volume ${state}.${event ? ` The controller says: ${quoted(event.message)}` : ""}`,
    summary: `The claim of an ephemeral volume ${state}.`,
    remedy: [
      "Do not create it yourself: the pod takes only a claim that Kubernetes made for it, and Kubernetes keeps trying. Correct what the pod's events name:",
      describe("pod", pod),
    ],
  };
}

function unbound(context: PodContext, mount: Mount): Problem | undefined {
  const { claim, claimName, volume } = mount;
  const { namespace } = context.pod.metadata;
  if (!claim) {
    return {
      message: `The claim ${claimName} does not exist in the namespace ${namespace}.`,
      summary: "A claim does not exist.",
      remedy: [
        "If it had a disk before, a new claim would get an empty one: adopt, with --claims, prints a claim for the old disk. Otherwise create the claim, or correct its name in the pod. To see the claims:",
        kubectl("get", "pvc", "-n", namespace),
      ],
    };
  }
  const { volumeName } = claim.spec;
  if (!volumeName) return volume ? undefined : unprovisioned(context, claim, mount);
  if ((claim.status.phase ?? "Bound") === "Bound") return undefined;
  return {
    message: `The claim ${claimName} asks for the volume ${volumeName}, and is not bound to it.`,
    summary: "A claim is not bound to the volume that it asks for.",
    remedy: [
      "The volume must exist and be free, and their class, size, access modes and volume mode must agree. To see what is wrong:",
      describe("pvc", claim),
    ],
  };
}

function withoutClass({ cluster }: PodContext, { metadata, spec }: Claim): Problem | undefined {
  const className = spec.storageClassName;
  if (className && cluster.unreadKinds("storageclasses").length > 0) return undefined;
  const what = className
    ? `the storage class ${className}, which does not exist`
    : "no storage class";
  return {
    message: `The claim ${metadata.name} has no volume, and names ${what}.`,
    summary: `A claim has no volume, and names ${what}.`,
    remedy: [
      "If it had a disk before, the command adopt prints a volume for it. For an empty disk, give it one of these classes, or create the one that it names:",
      kubectl("get", "storageclasses"),
    ],
  };
}

function unprovisioned(
  context: PodContext,
  claim: Claim,
  { storageClass }: Mount,
): Problem | undefined {
  if (!storageClass) return withoutClass(context, claim);
  const { name } = claim.metadata;
  const failure = context.cluster
    .eventsOf("PersistentVolumeClaim", claim)
    .find(({ reason }) => reason === "ProvisioningFailed");
  if (failure) {
    return {
      message: `No disk could be made for the claim ${name}: ${quotedError(failure.message)}`,
      summary: `No disk could be made for a claim${withCode(failure.message)}`,
      remedy: [adviceOn(failure.message), describe("pvc", claim)],
    };
  }
  if (storageClass.volumeBindingMode === "WaitForFirstConsumer") return undefined;
  const why = `has no volume yet, and its class ${storageClass.metadata.name} makes one before the pod may get a node.`;
  return {
    message: `The claim ${name} ${why}`,
    summary: `A claim ${why}`,
    remedy: ["If that takes more than a minute, read the claim's events:", describe("pvc", claim)],
  };
}
