// Pods' controllers: who would make a pod again, and which claims it would use.
import { z } from "zod";
import type { Claim } from "./claim";
import {
  briefMetadata,
  inNamespaceWithOwners,
  listOf,
  metadata,
  type Owned,
  type Owner,
} from "./metadata";
import { hasEnded, podsMounting, podVolumes, type Pod } from "./pod";
import { labelSelector } from "./selector";

/** Those whose pods a hold can stop and start. */
export const CONTROLLER_KINDS = ["StatefulSet", "ReplicaSet", "Deployment"] as const;
export type ControllerKind = (typeof CONTROLLER_KINDS)[number] | "DaemonSet";

const controller = z.object({
  metadata: metadata.extend(inNamespaceWithOwners),
  spec: z.object({
    replicas: z.number().default(1),
    ordinals: z.object({ start: z.number().optional() }).optional(),
    template: z.object({ spec: z.object({ volumes: podVolumes }).prefault({}) }).prefault({}),
    volumeClaimTemplates: listOf(z.object({ metadata: z.object({ name: z.string() }) })),
  }),
});
export type Controller = z.output<typeof controller> & { kind: ControllerKind };

/** The API server leaves the kind off a typed list's items. */
export const controllerOfKind = (kind: ControllerKind): z.ZodType<Controller> =>
  controller.transform((read) => ({ ...read, kind }));

export const budget = z.object({
  metadata: briefMetadata,
  spec: z.object({ selector: labelSelector.optional() }),
  status: z
    .object({ expectedPods: z.number().default(0), desiredHealthy: z.number().default(0) })
    .prefault({}),
});
export type Budget = z.output<typeof budget>;

/** What runs in one namespace. */
export interface Workloads {
  pods: Pod[];
  controllers: Controller[];
  budgets: Budget[];
}

/** Only the owner that is marked as its controller makes a pod again. */
export const ownerOf = ({ metadata }: Owned): Owner | undefined =>
  metadata.ownerReferences.find(({ controller }) => controller);

export const controllerOf = (owned: Owned, controllers: Controller[]): Controller | undefined =>
  controllers.find(({ metadata }) => metadata.uid === ownerOf(owned)?.uid);

/** The number of the StatefulSet's replica that the claim was made for. */
export function ordinalOf({ metadata, spec }: Controller, claim: string): number | undefined {
  const [, stem, ordinal] = /^(.*)-(\d+)$/.exec(claim) ?? [];
  const isOwn = spec.volumeClaimTemplates.some(
    (template) => stem === `${template.metadata.name}-${metadata.name}`,
  );
  return isOwn ? Number(ordinal) : undefined;
}

/** Whether every pod of the controller mounts the claim. */
const isInTemplate = ({ spec }: Controller, claim: string): boolean =>
  spec.template.spec.volumes.some((volume) => volume.persistentVolumeClaim?.claimName === claim);

export const usesClaim = (user: Controller, claim: string): boolean =>
  isInTemplate(user, claim) || ordinalOf(user, claim) !== undefined;

/** How many pods with some of the claims the controller would run. */
export function podsWanted(user: Controller, claims: string[]): number {
  const { replicas, ordinals } = user.spec;
  if (claims.some((claim) => isInTemplate(user, claim))) return replicas;
  const start = ordinals?.start ?? 0;
  const own = new Set(claims.map((claim) => ordinalOf(user, claim) ?? -1));
  return [...own].filter((ordinal) => ordinal >= start && ordinal < start + replicas).length;
}

/** As in StatefulSet/db: the outermost known owner of the claims' pods, or of those to come. */
export function workloadUsing(
  claims: string[],
  { pods, controllers }: Workloads,
): string | undefined {
  const [pod] = podsMounting(pods, claims).filter((user) => !hasEnded(user));
  const direct = pod
    ? controllerOf(pod, controllers)
    : controllers.find((user) => claims.some((claim) => usesClaim(user, claim)));
  if (!direct) {
    const owner = pod && ownerOf(pod);
    return owner && `${owner.kind}/${owner.name}`;
  }
  const { kind, metadata } = controllerOf(direct, controllers) ?? direct;
  return `${kind}/${metadata.name}`;
}

export interface Workload {
  kind: string;
  name: string;
}

/** What users edit: for a ReplicaSet's pod, the Deployment. It needs no object but the pod. */
export function workloadOf(pod: Pod): Workload | undefined {
  const owner = ownerOf(pod);
  const suffix = `-${pod.metadata.labels["pod-template-hash"]}`;
  return owner?.kind === "ReplicaSet" && owner.name.endsWith(suffix)
    ? { kind: "Deployment", name: owner.name.slice(0, -suffix.length) }
    : owner;
}

/** An owner that is none of Kubernetes's own controllers: an operator's resource, or a Job. */
export const foreignOwnerOf = ({ metadata }: Owned): Owner | undefined =>
  metadata.ownerReferences.find(({ apiVersion }) => !["", "v1", "apps/v1"].includes(apiVersion));

/** A Job may count a deleted pod as its last failure, and an operator may do anything. */
const REPLACING = ["Deployment", "StatefulSet", "ReplicaSet", "DaemonSet", "ReplicationController"];

/** Whether something is sure to make the pod again once it is deleted. */
export const isReplaced = (pod: Pod): boolean => REPLACING.includes(workloadOf(pod)?.kind ?? "");

/** A StatefulSet makes a missing claim of its template again, at once and empty. */
export const comesFromTemplate = (pod: Pod, claimName: string): boolean =>
  workloadOf(pod)?.kind === "StatefulSet" && claimName.endsWith(`-${pod.metadata.name}`);

/** The place of the pod among the claim's owners, or -1. Such a claim is deleted with the pod. */
export const indexAmongOwners = (pod: Pod, { metadata }: Claim): number =>
  metadata.ownerReferences.findIndex(
    ({ kind, name }) => kind === "Pod" && name === pod.metadata.name,
  );
