// What a team keeps in git: its classes, and workloads with the kinds of claim that real ones have.
import { CLASS_TAG } from "../../../../core/disk-tags";
import { claim, DRIVER, pod, storageClass, workload } from "../../../cli/cluster-objects";

const classIn = (name, parameters = {}, fields = {}) =>
  storageClass(name, {
    allowVolumeExpansion: true,
    parameters: {
      skuName: "Premium_ZRS",
      resourceGroup: "shop-disks",
      tags: `${CLASS_TAG}=${name}`,
      ...parameters,
    },
    ...fields,
  });

export const CLASSES = [
  classIn("premium-zrs"),
  classIn("premium-lrs", { skuName: "Premium_LRS" }),
  classIn("retained", {}, { reclaimPolicy: "Retain" }),
  classIn("xfs", { fsType: "xfs", cachingMode: "None" }, { mountOptions: ["noatime"] }),
  classIn("immediate", {}, { volumeBindingMode: "Immediate" }),
  // As AKS's own: its disks go into the node resource group.
  storageClass("managed-csi", { parameters: { skuname: "StandardSSD_LRS" } }),
  {
    apiVersion: "snapshot.storage.k8s.io/v1",
    kind: "VolumeSnapshotClass",
    metadata: { name: "azure-disk-snapshots" },
    driver: DRIVER,
    deletionPolicy: "Retain",
    parameters: { incremental: "true", resourceGroup: "shop-disks" },
  },
];

const asking = (storage) => ({ resources: { requests: { storage } } });

/** Its one claim is data-NAME-0. */
export function statefulSet(name, template = {}, fields = {}) {
  const use =
    template.volumeMode === "Block"
      ? { volumeDevices: [{ name: "data", devicePath: "/dev/data" }] }
      : { volumeMounts: [{ name: "data", mountPath: "/data" }] };
  const { spec } = claim("data", { storageClassName: "premium-zrs", ...template });
  return workload("StatefulSet", name, {
    namespace: "shop",
    podSpec: {
      terminationGracePeriodSeconds: 0,
      containers: [{ name, image: "stand-in", ...use }],
    },
    volumeClaimTemplates: [{ metadata: { name: "data" }, spec }],
    ...fields,
  });
}

export const HELM_MARKS = {
  labels: { "app.kubernetes.io/managed-by": "Helm" },
  annotations: {
    "meta.helm.sh/release-name": "web",
    "meta.helm.sh/release-namespace": "shop",
    "argocd.argoproj.io/tracking-id": "web:/PersistentVolumeClaim:shop/uploads",
  },
};

/** By the name of the claim that each uses. `raised` is what one template has come to ask for. */
export const workloads = (raised) => ({
  "data-db-0": [statefulSet("db")],
  "data-raised-0": [statefulSet("raised", asking(raised))],
  "data-expanded-0": [statefulSet("expanded")],
  "data-again-0": [statefulSet("again", { storageClassName: "retained" })],
  "data-single-0": [statefulSet("single", { accessModes: ["ReadWriteOncePod"] })],
  "data-xfs-0": [statefulSet("xfs", { storageClassName: "xfs" })],
  "data-block-0": [statefulSet("block", { volumeMode: "Block" })],
  "data-owned-0": [
    statefulSet("owned", {}, { persistentVolumeClaimRetentionPolicy: { whenDeleted: "Delete" } }),
  ],
  "data-moved-0": [statefulSet("moved", { storageClassName: "premium-lrs" })],
  "data-archive-0": [statefulSet("archive", { storageClassName: "managed-csi" })],
  "data-cache-0": [statefulSet("cache", { storageClassName: "managed-csi" })],
  uploads: [
    {
      ...claim("uploads", { storageClassName: "immediate" }),
      metadata: { name: "uploads", namespace: "shop", ...HELM_MARKS },
    },
    workload("Deployment", "web", { namespace: "shop", podSpec: pod("web", ["uploads"]).spec }),
  ],
});
