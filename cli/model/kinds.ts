// The fields that explain reads. All others are dropped on reading, which keeps 10,000 pods small.
import { z } from "zod";

/** YAML that was typed by hand has `cpu: 2` and `"true"` without its quotes. */
const text = z.coerce.string();
const texts = z.record(z.string(), text);
const optional = z.string().optional();
const listOf = <Item extends z.ZodType>(item: Item): z.ZodDefault<z.ZodArray<Item>> =>
  z.array(item).default([]);

const named = z.object({ name: z.string(), deletionTimestamp: optional });
const labelled = named.extend({ labels: texts.default({}) });
const owner = z.object({ kind: z.string(), name: z.string(), controller: z.boolean().optional() });
const namespaced = labelled.extend({
  namespace: z.string().default("default"),
  uid: optional,
  ownerReferences: listOf(owner),
});
const conditions = listOf(
  z.object({ type: z.string(), status: text, reason: optional, message: optional }),
);

const expression = z.object({ key: z.string(), operator: z.string(), values: listOf(text) });
const selector = z.object({
  nodeSelectorTerms: listOf(
    z.object({ matchExpressions: listOf(expression), matchFields: listOf(expression) }),
  ),
});
const taint = z.object({ key: z.string(), value: text.optional(), effect: z.string() });
const toleration = taint.partial().extend({ operator: optional });

const resources = z.object({ requests: texts.optional() }).optional();
const container = z.object({
  resources,
  restartPolicy: optional,
  ports: z.array(z.object({ hostPort: z.number().optional() })).optional(),
});
const anything = z.object({});
const labelSelector = z.object({
  matchLabels: texts.optional(),
  matchExpressions: z.array(expression).optional(),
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

const pod = z.object({
  metadata: namespaced,
  spec: z.object({
    nodeName: optional,
    nodeSelector: texts.default({}),
    affinity: z
      .object({
        nodeAffinity: z
          .object({ requiredDuringSchedulingIgnoredDuringExecution: selector.optional() })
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
    volumes: listOf(
      z.object({
        name: z.string(),
        persistentVolumeClaim: z.object({ claimName: z.string() }).optional(),
        ephemeral: anything.optional(),
        azureDisk: anything.optional(),
      }),
    ),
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

/** kubectl's copy of the whole manifest would double an object's size. */
const annotations = texts
  .transform((all) =>
    Object.fromEntries(Object.entries(all).filter(([key]) => !key.startsWith("kubectl."))),
  )
  .optional();
/** What a claim and its volume both have. */
const storage = z.object({
  storageClassName: optional,
  accessModes: listOf(text),
  volumeMode: z.string().default("Filesystem"),
  volumeAttributesClassName: optional,
});

const claim = z.object({
  metadata: namespaced.extend({ annotations }),
  spec: storage.extend({ volumeName: optional, resources, dataSource: anything.optional() }),
  status: z.object({ phase: optional }).prefault({}),
});

const volume = z.object({
  metadata: labelled.extend({ annotations }),
  spec: storage.extend({
    capacity: z.object({ storage: text }).optional(),
    persistentVolumeReclaimPolicy: optional,
    claimRef: z.object({ namespace: optional, name: optional, uid: optional }).optional(),
    csi: z
      .object({
        driver: z.string(),
        volumeHandle: optional,
        fsType: optional,
        volumeAttributes: texts.optional(),
      })
      .optional(),
    azureDisk: z.object({ diskURI: optional, fsType: optional }).optional(),
    nodeAffinity: z.object({ required: selector.optional() }).optional(),
  }),
  status: z.object({ phase: optional }).prefault({}),
});

const storageClass = z.object({
  metadata: named,
  provisioner: z.string(),
  parameters: texts.optional(),
  volumeBindingMode: optional,
  allowedTopologies: listOf(
    z.object({ matchLabelExpressions: listOf(expression.omit({ operator: true })) }),
  ),
});

const node = z.object({
  metadata: labelled,
  spec: z
    .object({ providerID: optional, unschedulable: z.boolean().optional(), taints: listOf(taint) })
    .prefault({}),
  status: z.object({ allocatable: texts.optional(), conditions }).prefault({}),
});

const pool = z.object({
  metadata: named,
  spec: z.object({
    replicas: z.number().optional(),
    limits: texts.default({}),
    template: z.object({
      metadata: z.object({ labels: texts.default({}) }).prefault({}),
      spec: z.object({
        nodeClassRef: z.object({ kind: optional, name: optional }).optional(),
        requirements: listOf(expression.extend({ minValues: z.number().optional() })),
        taints: listOf(taint),
      }),
    }),
  }),
  status: z.object({ resources: texts.default({}), conditions }).prefault({}),
});

const nodeClaim = z.object({ metadata: named, status: z.object({ conditions }).prefault({}) });

const failure = z.object({ message: z.string().default("") }).optional();
const attachment = z.object({
  metadata: named,
  spec: z.object({
    attacher: optional,
    nodeName: z.string(),
    source: z.object({ persistentVolumeName: optional }),
  }),
  status: z
    .object({ attached: z.boolean().optional(), attachError: failure, detachError: failure })
    .prefault({}),
});

const csiNode = z.object({
  metadata: named,
  spec: z.object({
    drivers: z
      .array(
        z.object({ name: z.string(), allocatable: z.object({ count: z.number() }).optional() }),
      )
      .nullish(),
  }),
});

const subject = z.object({ kind: optional, namespace: optional, name: optional, uid: optional });
const time = z.string().nullish();
/** Of the core API, or of events.k8s.io, which has other names for the same fields. */
const event = z
  .object({
    type: optional,
    reason: optional,
    involvedObject: subject.optional(),
    regarding: subject.optional(),
    message: optional,
    note: optional,
    source: z.object({ component: optional }).optional(),
    reportingComponent: optional,
    reportingController: optional,
    series: z.object({ lastObservedTime: time }).nullish(),
    lastTimestamp: time,
    deprecatedLastTimestamp: time,
    eventTime: time,
  })
  .transform((read) => {
    const { series, lastTimestamp, deprecatedLastTimestamp, eventTime } = read;
    const times = [series?.lastObservedTime, lastTimestamp, deprecatedLastTimestamp, eventTime];
    return {
      reason: read.reason,
      isWarning: read.type !== "Normal",
      subject: read.involvedObject ?? read.regarding ?? {},
      message: read.message ?? read.note ?? "",
      reporter: [read.source?.component, read.reportingComponent, read.reportingController].find(
        Boolean,
      ),
      time: Date.parse(times.find(Boolean) ?? "") || 0,
    };
  });

const STORAGE = "storage.k8s.io/v1";

/** Keyed by the resource's name in the API. */
export const KINDS = {
  pods: { kind: "Pod", apiVersion: "v1" },
  persistentvolumeclaims: { kind: "PersistentVolumeClaim", apiVersion: "v1" },
  persistentvolumes: { kind: "PersistentVolume", apiVersion: "v1" },
  storageclasses: { kind: "StorageClass", apiVersion: STORAGE },
  nodes: { kind: "Node", apiVersion: "v1" },
  nodepools: { kind: "NodePool", apiVersion: "karpenter.sh/v1" },
  nodeclaims: { kind: "NodeClaim", apiVersion: "karpenter.sh/v1" },
  volumeattachments: { kind: "VolumeAttachment", apiVersion: STORAGE },
  csinodes: { kind: "CSINode", apiVersion: STORAGE },
  events: { kind: "Event", apiVersion: "v1" },
};

export type Resource = keyof typeof KINDS;

export interface Objects {
  pods: Pod[];
  claims: Claim[];
  volumes: Volume[];
  classes: StorageClass[];
  nodes: Node[];
  pools: Pool[];
  nodeClaims: NodeClaim[];
  attachments: Attachment[];
  csiNodes: z.output<typeof csiNode>[];
  events: Event[];
}

/** Calls `read` for each kind, and gathers what it gives. */
export async function gather(
  read: <Item>(resource: Resource, type: z.ZodType<Item>) => Item[] | Promise<Item[]>,
): Promise<Objects> {
  const [pods, claims, volumes, classes, nodes, pools, nodeClaims, attachments, csiNodes, events] =
    await Promise.all([
      read("pods", pod),
      read("persistentvolumeclaims", claim),
      read("persistentvolumes", volume),
      read("storageclasses", storageClass),
      read("nodes", node),
      read("nodepools", pool),
      read("nodeclaims", nodeClaim),
      read("volumeattachments", attachment),
      read("csinodes", csiNode),
      read("events", event),
    ]);
  return {
    pods,
    claims,
    volumes,
    classes,
    nodes,
    pools,
    nodeClaims,
    attachments,
    csiNodes,
    events,
  };
}

/** The objects that were read, and the kinds that RBAC forbade listing. */
export interface Snapshot {
  objects: Objects;
  forbidden: Resource[];
  /** Kinds that the files leave out, though their other objects show that the cluster has some. */
  omitted?: Resource[];
  /** Set if RBAC forbade listing the pods or the claims of other namespaces. */
  onlyNamespace?: string;
}

export type Pod = z.output<typeof pod>;
export type Claim = z.output<typeof claim>;
export type Volume = z.output<typeof volume>;
export type StorageClass = z.output<typeof storageClass>;
export type Node = z.output<typeof node>;
export type Pool = z.output<typeof pool>;
export type NodeClaim = z.output<typeof nodeClaim>;
export type Attachment = z.output<typeof attachment>;
export type Event = z.output<typeof event>;
export type Expression = z.output<typeof expression>;
export type Term = z.output<typeof selector>["nodeSelectorTerms"][number];
export type LabelSelector = z.output<typeof labelSelector>;
export type AffinityTerm = z.output<typeof affinityTerm>;
export type Spread = z.output<typeof spread>;
export type Taint = z.output<typeof taint>;
export type Toleration = z.output<typeof toleration>;
