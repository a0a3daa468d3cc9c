// Kubernetes objects for explain's tests, valid both in a file and on the sandbox's API server.
import { CSI_ZONE, diskVolume, mergedTerms, term, zoneIn } from "../volumes/cases";

export const ZONE = "topology.kubernetes.io/zone";
export const [Z1, Z2, Z3] = [1, 2, 3].map((number) => `eastus2-${number}`);
export const HOSTNAME = "kubernetes.io/hostname";
export const DRIVER = "disk.csi.azure.com";

export const wants = (key, operator, ...values) => ({ key, operator, values });
export const affinityOf = (...nodeSelectorTerms) => ({
  nodeAffinity: { requiredDuringSchedulingIgnoredDuringExecution: { nodeSelectorTerms } },
});

/** Rules about the pods with the label `app`. */
const about = (app, topologyKey) => ({ topologyKey, labelSelector: { matchLabels: { app } } });
export const spreadOf = (app, key = ZONE, fields = {}) => ({
  topologySpreadConstraints: [
    { ...about(app, key), maxSkew: 1, whenUnsatisfiable: "DoNotSchedule", ...fields },
  ],
});
const required =
  (kind) =>
  (app, key = ZONE, fields = {}) => ({
    affinity: {
      [kind]: {
        requiredDuringSchedulingIgnoredDuringExecution: [{ ...about(app, key), ...fields }],
      },
    },
  });
export const apartFrom = required("podAntiAffinity");
export const nextTo = required("podAffinity");

export const edited = (object, { metadata, spec, ...fields }) => ({
  ...object,
  metadata: { ...object.metadata, ...metadata },
  spec: { ...object.spec, ...spec },
  ...fields,
});

export const ownedBy = (kind, name) => ({ ownerReferences: [{ kind, name, controller: true }] });

export const claim = (name, spec = {}) => ({
  apiVersion: "v1",
  kind: "PersistentVolumeClaim",
  metadata: { name, namespace: "default" },
  spec: { accessModes: ["ReadWriteOnce"], resources: { requests: { storage: "8Gi" } }, ...spec },
});

/** The volume `pv-NAME` and its claim `NAME`. */
export function disk(name, terms, skuName, options = {}) {
  const volume = diskVolume(`pv-${name}`, terms, {
    claimRef: { namespace: "default", name },
    ...options,
  });
  if (skuName) volume.spec.csi.volumeAttributes = { skuName };
  return [
    volume,
    claim(name, {
      storageClassName: "",
      volumeName: `pv-${name}`,
      accessModes: volume.spec.accessModes,
    }),
  ];
}
export const lrs = (name, zone, options) =>
  disk(name, [term(zoneIn([zone]))], "Premium_LRS", options);
export const zrs = (name, options) => disk(name, mergedTerms(), "Premium_ZRS", options);

export const pod = (name, claims, { cpu = "100m", metadata, status, ...spec } = {}) => ({
  apiVersion: "v1",
  kind: "Pod",
  metadata: { name, namespace: "default", ...metadata },
  spec: {
    terminationGracePeriodSeconds: 0,
    containers: [{ name: "idle", image: "stand-in", resources: { requests: { cpu } } }],
    volumes: claims.map((claimName, index) => ({
      name: `data-${index}`,
      persistentVolumeClaim: { claimName },
    })),
    ...spec,
  },
  status,
});

export function node(name, zone, { labels, cpu = "4", ready = "True", ...spec } = {}) {
  const capacity = { cpu, memory: "16Gi", pods: "110" };
  return {
    apiVersion: "v1",
    kind: "Node",
    metadata: {
      name,
      labels: {
        [ZONE]: zone,
        [CSI_ZONE]: zone.includes("-") ? zone : "",
        [HOSTNAME]: name,
        ...labels,
      },
    },
    spec,
    status: { capacity, allocatable: capacity, conditions: [{ type: "Ready", status: ready }] },
  };
}

export const pool = (name, requirements, { labels, limits, status, ...spec } = {}) => ({
  apiVersion: "karpenter.sh/v1",
  kind: "NodePool",
  metadata: { name },
  spec: {
    limits,
    disruption: { consolidateAfter: "Never", budgets: [{ nodes: "0" }] },
    template: { metadata: { labels }, spec: { requirements, ...spec } },
  },
  status,
});

export const storageClass = (name, fields = {}) => ({
  apiVersion: "storage.k8s.io/v1",
  kind: "StorageClass",
  metadata: { name },
  provisioner: DRIVER,
  parameters: { skuName: "Premium_ZRS" },
  volumeBindingMode: "WaitForFirstConsumer",
  ...fields,
});

export const attachment = (volume, nodeName, status = { attached: true }) => ({
  apiVersion: "storage.k8s.io/v1",
  kind: "VolumeAttachment",
  metadata: { name: `${volume}-on-${nodeName}` },
  spec: { attacher: DRIVER, nodeName, source: { persistentVolumeName: volume } },
  status,
});

/** A Deployment or a StatefulSet with one replica. */
export function workload(
  kind,
  name,
  { namespace = "default", podSpec = pod(name, []).spec, ...spec } = {},
) {
  const labels = { app: name };
  return {
    apiVersion: "apps/v1",
    kind,
    metadata: { name, namespace },
    spec: {
      selector: { matchLabels: labels },
      template: { metadata: { labels }, spec: podSpec },
      ...spec,
    },
  };
}
