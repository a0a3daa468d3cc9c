import type { Input } from "@pulumi/pulumi";
import { ZONE_LABEL } from "../../core/labels";
import { lift } from "../pulumi/inputs";
import { withOverrides } from "../pulumi/merge";
import type { NodePool, RequirementSpec } from "../settings";
import { LABELS } from "../settings/values/requirements";

/** A Kubernetes taint. */
export interface KarpenterTaint {
  key: string;
  value?: string;
  effect: string;
}

/** The `spec` of a NodePool or an AKSNodeClass: the fields that are set here, and any other of the CRD's. */
export interface KarpenterSpec {
  weight?: number;
  limits?: Record<string, string>;
  disruption?: { consolidationPolicy: string; consolidateAfter: string; budgets: object[] };
  template?: {
    metadata: { labels: Record<string, string> };
    spec: {
      nodeClassRef: { group: string; kind: string; name: string };
      requirements: (Omit<RequirementSpec, "values"> & {
        values?: Input<RequirementSpec["values"]>;
      })[];
      taints: KarpenterTaint[];
      startupTaints: KarpenterTaint[];
      expireAfter: string;
      terminationGracePeriod?: string;
    };
  };
  imageFamily?: string;
  osDiskSizeGB?: number;
  tags?: Input<Record<string, string> | undefined>;
  security?: { encryptionAtHost: boolean };
  [field: string]: unknown;
}

export function nodeClassSpec(
  { imageFamily, osDiskSizeGB, nodeClassOverrides }: NodePool,
  { encryptionAtHost, tags }: { encryptionAtHost: boolean; tags: KarpenterSpec["tags"] },
): KarpenterSpec {
  const security = encryptionAtHost && { security: { encryptionAtHost } };
  return withOverrides({ imageFamily, osDiskSizeGB, tags, ...security }, nodeClassOverrides);
}

export function nodePoolSpec(
  pool: NodePool,
  region: { location: Input<string>; zones: string[] },
): KarpenterSpec {
  const numbers = pool.zones ?? region.zones;
  const own = Object.entries({
    // Always listed: otherwise nodes without a zone count as one more zone to spread over.
    // NAP labels those "0".
    [ZONE_LABEL]: lift(region.location, (location) =>
      numbers.length > 0 ? numbers.map((zone) => `${location}-${zone}`) : ["0"],
    ),
    [LABELS.os]: ["linux"],
    [LABELS.architecture]: pool.architectures,
    [LABELS.capacityType]: pool.capacityTypes,
    [LABELS.family]: pool.skuFamilies,
    // A size without Premium storage can win a tie on price, and no Premium disk attaches to it.
    [LABELS.premium]: ["true"],
  }).map(([key, values]) => ({ key, operator: "In" as const, values }));

  const { weight, limits, consolidationPolicy, consolidateAfter, budgets } = pool;
  const spec: KarpenterSpec = {
    weight,
    limits: { cpu: String(limits.cpu), memory: limits.memory },
    disruption: { consolidationPolicy, consolidateAfter, budgets },
    template: {
      // The label lets Karpenter count Cilium's DaemonSet; the taint holds pods until it runs.
      metadata: { labels: { "kubernetes.azure.com/ebpf-dataplane": "cilium", ...pool.labels } },
      spec: {
        nodeClassRef: { group: "karpenter.azure.com", kind: "AKSNodeClass", name: pool.name },
        requirements: [...own, ...pool.requirements],
        taints: pool.taints,
        startupTaints: pool.startupTaints,
        expireAfter: pool.expireAfter,
        terminationGracePeriod: pool.terminationGracePeriod,
      },
    },
  };
  return withCiliumTaint(withOverrides(spec, pool.nodePoolOverrides));
}

const CILIUM_TAINT = { key: "node.cilium.io/agent-not-ready", value: "true", effect: "NoExecute" };

function withCiliumTaint(spec: KarpenterSpec): KarpenterSpec {
  const others = spec.template?.spec?.startupTaints?.filter(({ key }) => key !== CILIUM_TAINT.key);
  return withOverrides(spec, {
    template: { spec: { startupTaints: [CILIUM_TAINT, ...(others ?? [])] } },
  });
}
