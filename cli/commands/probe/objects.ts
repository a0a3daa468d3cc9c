import { z } from "zod";
import { SKIP_ANNOTATION, ZONE_KEYS } from "../../../core";
import { POOL_LABEL, ZONE_LABEL } from "../../../core/labels";
import { PAUSE_IMAGE } from "../../../core/pause-image";
import { TRIAL_CAPACITY, trialVolumeSpec } from "../../model/trial-volume";
import { inNamespace, VOLUMES } from "../../read/paths";

export const NODE_POOLS = "/apis/karpenter.sh/v1/nodepools";
export const PROBE_LABEL = "pv-zone-fix/probe";
/** Its value on a node is the one that the pod asked for, and so tells which pod the node is for. */
export const POD_LABEL = "pv-zone-fix/probe-volume";

export const requirement = z.looseObject({
  key: z.string(),
  operator: z.string(),
  values: z.array(z.string()).optional(),
});
export const nodePool = z.object({
  metadata: z.object({ name: z.string(), labels: z.record(z.string(), z.string()).default({}) }),
  spec: z.object({
    template: z.looseObject({ spec: z.looseObject({ requirements: z.array(requirement) }) }),
  }),
});
export type NodePool = z.output<typeof nodePool>;

export interface Experiment {
  /** Names the pool, and starts every other name. */
  id: string;
  namespace: string;
  /** The pod is pinned to the second. */
  zones: [string, string];
  model: NodePool;
}

export interface Creation {
  collection: string;
  object: { metadata: { name: string } } & Record<string, unknown>;
}

/** A copy of one of the user's pools, tainted to keep other pods out. */
export function poolFor({ id, zones, model }: Experiment): Creation {
  const { template } = model.spec;
  const requirements = [
    ...template.spec.requirements.filter(({ key }) => !ZONE_KEYS.includes(key)),
    { key: ZONE_LABEL, operator: "In", values: zones },
    { key: POD_LABEL, operator: "Exists" },
  ];
  const taints = [{ key: PROBE_LABEL, value: id, effect: "NoSchedule" }];
  const metadata = { name: id, labels: { [PROBE_LABEL]: id } };
  const spec = {
    limits: { cpu: "16" },
    template: { ...template, spec: { ...template.spec, requirements, taints } },
  };
  return {
    collection: NODE_POOLS,
    object: { apiVersion: "karpenter.sh/v1", kind: "NodePool", metadata, spec },
  };
}

/** A volume that admission leaves alone, and its claim of the same name. */
export function storageFor(
  experiment: Experiment,
  name: string,
  volumeZones: string[],
): Creation[] {
  const { id, namespace } = experiment;
  const metadata = {
    name,
    labels: { [PROBE_LABEL]: id },
    annotations: { [SKIP_ANNOTATION]: "true" },
  };
  const volume = { ...trialVolumeSpec(name, volumeZones), claimRef: { namespace, name } };
  const claim = {
    volumeName: name,
    storageClassName: "",
    accessModes: ["ReadWriteOnce"],
    resources: { requests: TRIAL_CAPACITY },
  };
  return [
    { collection: VOLUMES, object: { metadata, spec: volume } },
    {
      collection: inNamespace(namespace, "persistentvolumeclaims"),
      object: { metadata, spec: claim },
    },
  ];
}

/** A pod that is pinned to the second zone. */
export function podFor(experiment: Experiment, name: string, claimName: string): Creation {
  const metadata = { name, labels: { [PROBE_LABEL]: experiment.id } };
  return {
    collection: inNamespace(experiment.namespace, "pods"),
    object: { metadata, spec: podSpec(experiment, claimName) },
  };
}

function podSpec({ id, zones }: Experiment, claimName: string): object {
  const size = { cpu: "10m", memory: "16Mi" };
  return {
    nodeSelector: { [POOL_LABEL]: id, [ZONE_LABEL]: zones[1], [POD_LABEL]: claimName },
    tolerations: [{ key: PROBE_LABEL, value: id }],
    automountServiceAccountToken: false,
    terminationGracePeriodSeconds: 0,
    volumes: [{ name: "disk", persistentVolumeClaim: { claimName } }],
    securityContext: {
      runAsNonRoot: true,
      runAsUser: 65532,
      seccompProfile: { type: "RuntimeDefault" },
    },
    containers: [
      {
        name: "pause",
        image: PAUSE_IMAGE,
        resources: { requests: size, limits: size },
        securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: ["ALL"] } },
      },
    ],
  };
}
