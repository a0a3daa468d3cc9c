import type { Claim, Pod } from "./kinds";

export interface Owner {
  kind: string;
  name: string;
}

/** The workload that users edit: for a ReplicaSet's pod, the Deployment. */
export function ownerOf({ metadata }: Pod): Owner | undefined {
  const { ownerReferences, labels } = metadata;
  const owner = ownerReferences.find(({ controller }) => controller) ?? ownerReferences[0];
  const suffix = `-${labels["pod-template-hash"]}`;
  return owner?.kind === "ReplicaSet" && owner.name.endsWith(suffix)
    ? { kind: "Deployment", name: owner.name.slice(0, -suffix.length) }
    : owner;
}

/** A Job may count a deleted pod as its last failure, and an operator may do anything. */
const REPLACING = ["Deployment", "StatefulSet", "ReplicaSet", "DaemonSet", "ReplicationController"];

/** Whether something is sure to make the pod again once it is deleted. */
export const isReplaced = (pod: Pod): boolean => REPLACING.includes(ownerOf(pod)?.kind ?? "");

/** A StatefulSet makes a missing claim of its template again, at once and empty. */
export const comesFromTemplate = (pod: Pod, claimName: string): boolean =>
  ownerOf(pod)?.kind === "StatefulSet" && claimName.endsWith(`-${pod.metadata.name}`);

/** The place of the pod among the claim's owners, or -1. Such a claim is deleted with the pod. */
export const indexAmongOwners = (pod: Pod, { metadata }: Claim): number =>
  metadata.ownerReferences.findIndex(
    ({ kind, name }) => kind === "Pod" && name === pod.metadata.name,
  );
