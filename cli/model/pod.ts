// The fields of a pod that the commands read. All others are dropped, which keeps 10,000 pods small.
import { z } from "zod";
import {
  anything,
  briefMetadata,
  conditions,
  inNamespaceWithOwners,
  listOf,
  optional,
  text,
  texts,
} from "./metadata";
import { asExpressions, nodeSelector, termOf, toleration, type Rule } from "./node-selector";
import { labelSelector } from "./selector";

const resources = z.object({ requests: texts.optional() }).optional();
const container = z.object({
  resources,
  restartPolicy: optional,
  ports: z.array(z.object({ hostPort: z.number().optional() })).optional(),
});
const keys = z.array(text).optional();
const affinityTerm = z.object({
  topologyKey: z.string(),
  labelSelector: labelSelector.optional(),
  matchLabelKeys: keys,
  mismatchLabelKeys: keys,
  namespaces: keys,
  namespaceSelector: labelSelector.optional(),
});
const podAffinity = z
  .object({
    requiredDuringSchedulingIgnoredDuringExecution: listOf(affinityTerm),
    preferredDuringSchedulingIgnoredDuringExecution: z.array(anything).optional(),
  })
  .optional();
const spread = affinityTerm
  .pick({ topologyKey: true, labelSelector: true, matchLabelKeys: true })
  .extend({
    whenUnsatisfiable: optional,
    maxSkew: z.number().default(1),
    minDomains: z.number().optional(),
    nodeAffinityPolicy: optional,
    nodeTaintsPolicy: optional,
  });
const waiting = z.object({ reason: optional, message: optional }).optional();
const containerStatuses = listOf(z.object({ state: z.object({ waiting }).optional() }));

export const podVolumes = listOf(
  z.object({
    name: z.string(),
    persistentVolumeClaim: z.object({ claimName: z.string() }).optional(),
    ephemeral: anything.optional(),
    azureDisk: anything.optional(),
  }),
);

export const pod = z.object({
  metadata: briefMetadata.extend(inNamespaceWithOwners),
  spec: z.object({
    nodeName: optional,
    nodeSelector: texts.default({}),
    affinity: z
      .object({
        nodeAffinity: z
          .object({ requiredDuringSchedulingIgnoredDuringExecution: nodeSelector.optional() })
          .optional(),
        podAffinity,
        podAntiAffinity: podAffinity,
      })
      .optional(),
    tolerations: listOf(toleration),
    topologySpreadConstraints: listOf(spread),
    securityContext: z.object({ fsGroupChangePolicy: optional }).optional(),
    schedulingGates: listOf(z.object({ name: z.string() })),
    resourceClaims: listOf(anything),
    schedulerName: optional,
    priority: z.number().default(0),
    preemptionPolicy: optional,
    containers: listOf(container),
    initContainers: listOf(container),
    resources,
    overhead: texts.optional(),
    volumes: podVolumes,
  }),
  status: z
    .object({
      phase: z.string().default("Pending"),
      conditions,
      initContainerStatuses: containerStatuses,
      containerStatuses,
    })
    .prefault({}),
});

export type Pod = z.output<typeof pod>;
export type AffinityTerm = z.output<typeof affinityTerm>;
export type Spread = z.output<typeof spread>;

export const hasEnded = ({ status }: Pod): boolean =>
  ["Succeeded", "Failed"].includes(status.phase);

export const isWaiting = ({ metadata, status }: Pod): boolean =>
  status.phase === "Pending" && !metadata.deletionTimestamp;

export const isPodReady = ({ metadata, status }: Pod): boolean =>
  !metadata.deletionTimestamp &&
  status.conditions.some(({ type, status }) => type === "Ready" && status === "True");

/** An ephemeral volume's claim is named after the pod. */
export const claimsOf = ({ metadata, spec }: Pod): { name: string; isEphemeral: boolean }[] =>
  spec.volumes.flatMap(({ name, persistentVolumeClaim, ephemeral }) => {
    const claim = ephemeral ? `${metadata.name}-${name}` : persistentVolumeClaim?.claimName;
    return claim ? [{ name: claim, isEphemeral: ephemeral !== undefined }] : [];
  });

/** As NAMESPACE/NAME. */
export const claimKeysOf = (user: Pod): string[] =>
  claimsOf(user).map(({ name }) => `${user.metadata.namespace}/${name}`);

export const podsMounting = (pods: Pod[], claims: string[]): Pod[] =>
  pods.filter((each) => claimsOf(each).some(({ name }) => claims.includes(name)));

export const requiredAffinityOf = ({ spec }: Pod): Rule | undefined =>
  spec.affinity?.nodeAffinity?.requiredDuringSchedulingIgnoredDuringExecution?.nodeSelectorTerms;

export function ownRulesOf(pod: Pod): Rule[] {
  const selector = asExpressions(pod.spec.nodeSelector);
  const affinity = requiredAffinityOf(pod);
  return [...(selector.length > 0 ? [[termOf(selector)]] : []), ...(affinity ? [affinity] : [])];
}
