// Pods and their controllers, as far as it takes to stop and start those that mount a claim.
import { z } from "zod";
import type { Api } from "../read/api";
import { inNamespace, metadata, type Owned } from "./objects";
import { claimsOf, podVolumes } from "./pod";
import { selector } from "./selector";

export const livePod = z.object({
  metadata: z.object({ ...metadata.shape, namespace: z.string() }),
  spec: z.object({ nodeName: z.string().optional(), volumes: podVolumes }),
  status: z
    .object({
      phase: z.string().optional(),
      conditions: z.array(z.object({ type: z.string(), status: z.string() })).optional(),
    })
    .default({}),
});
export type Pod = z.output<typeof livePod>;

export const KINDS = ["StatefulSet", "ReplicaSet", "Deployment"] as const;
export type Kind = (typeof KINDS)[number];

export const controller = z.object({
  metadata: z.object({ ...metadata.shape, namespace: z.string() }),
  spec: z.object({
    replicas: z.number().default(1),
    ordinals: z.object({ start: z.number().optional() }).optional(),
    template: z.object({ spec: z.object({ volumes: podVolumes }) }),
    volumeClaimTemplates: z
      .array(z.object({ metadata: z.object({ name: z.string() }) }))
      .default([]),
  }),
});
export type Controller = z.output<typeof controller> & { kind: Kind };

const budget = z.object({
  metadata,
  spec: z.object({ selector: selector.optional() }),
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

export const controllersPath = (namespace: string, kind: Kind): string =>
  inNamespace(namespace, `${kind.toLowerCase()}s`, "/apis/apps/v1");

export async function readControllers(
  api: Api,
  namespace: string,
  kind: Kind,
): Promise<Controller[]> {
  const items = await api.list(controllersPath(namespace, kind), controller);
  return items.map((item) => ({ ...item, kind }));
}

export async function readWorkloads(api: Api, namespace: string): Promise<Workloads> {
  const [pods, budgets, ...controllers] = await Promise.all([
    api.list(inNamespace(namespace, "pods"), livePod),
    api.list(inNamespace(namespace, "poddisruptionbudgets", "/apis/policy/v1"), budget),
    ...KINDS.map((kind) => readControllers(api, namespace, kind)),
  ]);
  return { pods, budgets, controllers: controllers.flat() };
}

export const hasEnded = ({ status }: Pod): boolean =>
  status.phase === "Succeeded" || status.phase === "Failed";

export const isReady = ({ metadata, status }: Pod): boolean =>
  !metadata.deletionTimestamp &&
  !!status.conditions?.some(({ type, status }) => type === "Ready" && status === "True");

export const podsMounting = (pods: Pod[], claims: string[]): Pod[] =>
  pods.filter((pod) => claimsOf(pod).some(({ name }) => claims.includes(name)));

export type Owner = NonNullable<Owned["metadata"]["ownerReferences"]>[number];

export const ownerOf = ({ metadata }: Owned): Owner | undefined =>
  metadata.ownerReferences?.find(({ controller }) => controller);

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
export function workloadOf(claims: string[], { pods, controllers }: Workloads): string | undefined {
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
