// All that a command has read, from a cluster or from files.
import { attachment, type Attachment } from "./attachment";
import { briefClaim, type Claim } from "./claim";
import { event, type Event } from "./event";
import { policy, type Policy } from "./hold";
import type { ListedDisk } from "./listed-disk";
import {
  csiNode,
  node,
  nodeClaim,
  pool,
  type CsiNode,
  type Node,
  type NodeClaim,
  type Pool,
} from "./node";
import { pod, type Pod } from "./pod";
import { storageClass, type StorageClass } from "./storage-class";
import { volume, type Volume } from "./volume";
import { controllerOfKind, type Controller, type ControllerKind } from "./workload";
import type { z } from "zod";

const [STORAGE, APPS, KARPENTER] = ["storage.k8s.io/v1", "apps/v1", "karpenter.sh/v1"];

export interface Objects {
  pods: Pod[];
  persistentvolumeclaims: Claim[];
  persistentvolumes: Volume[];
  storageclasses: StorageClass[];
  nodes: Node[];
  nodepools: Pool[];
  nodeclaims: NodeClaim[];
  volumeattachments: Attachment[];
  csinodes: CsiNode[];
  events: Event[];
  statefulsets: Controller[];
  deployments: Controller[];
  daemonsets: Controller[];
  replicasets: Controller[];
  validatingadmissionpolicies: Policy[];
}
/** A kind's name in the API's paths. */
export type Resource = keyof Objects;
export type ItemOf<Name extends Resource> = Objects[Name][number];

interface Kind<Item> {
  kind: string;
  apiVersion: string;
  type: z.ZodType<Item>;
  isNamespaced?: true;
}

const ofApps = (kind: ControllerKind): Kind<Controller> => ({
  kind,
  apiVersion: APPS,
  type: controllerOfKind(kind),
  isNamespaced: true,
});

export const KINDS: { [Name in Resource]: Kind<ItemOf<Name>> } = {
  pods: { kind: "Pod", apiVersion: "v1", type: pod, isNamespaced: true },
  persistentvolumeclaims: {
    kind: "PersistentVolumeClaim",
    apiVersion: "v1",
    type: briefClaim,
    isNamespaced: true,
  },
  persistentvolumes: { kind: "PersistentVolume", apiVersion: "v1", type: volume },
  storageclasses: { kind: "StorageClass", apiVersion: STORAGE, type: storageClass },
  nodes: { kind: "Node", apiVersion: "v1", type: node },
  nodepools: { kind: "NodePool", apiVersion: KARPENTER, type: pool },
  nodeclaims: { kind: "NodeClaim", apiVersion: KARPENTER, type: nodeClaim },
  volumeattachments: { kind: "VolumeAttachment", apiVersion: STORAGE, type: attachment },
  csinodes: { kind: "CSINode", apiVersion: STORAGE, type: csiNode },
  events: { kind: "Event", apiVersion: "v1", type: event, isNamespaced: true },
  statefulsets: ofApps("StatefulSet"),
  deployments: ofApps("Deployment"),
  daemonsets: ofApps("DaemonSet"),
  replicasets: ofApps("ReplicaSet"),
  validatingadmissionpolicies: {
    kind: "ValidatingAdmissionPolicy",
    apiVersion: "admissionregistration.k8s.io/v1",
    type: policy,
  },
};

/** What it takes to know every disk. */
export const OF_DISKS: Resource[] = [
  "persistentvolumes",
  "persistentvolumeclaims",
  "storageclasses",
  "nodes",
  "validatingadmissionpolicies",
];

/** What it takes to know where a pod can run, too. */
export const OF_PODS: Resource[] = [
  "pods",
  ...OF_DISKS,
  "nodepools",
  "nodeclaims",
  "volumeattachments",
  "csinodes",
  "events",
  "statefulsets",
];

export interface Snapshot {
  /** A kind that was not read is empty. */
  objects: Objects;
  /** Azure's own list, from --disks. */
  listedDisks: ListedDisk[];
  /** The kinds that RBAC forbade listing. */
  forbidden: Resource[];
  /** Kinds that the files leave out, though their other objects show that the cluster has some. */
  omitted: Resource[];
  /** Set if RBAC forbade listing the pods or the claims of other namespaces. */
  onlyNamespace?: string;
}

export const noObjects = (): Objects => ({
  pods: [],
  persistentvolumeclaims: [],
  persistentvolumes: [],
  storageclasses: [],
  nodes: [],
  nodepools: [],
  nodeclaims: [],
  volumeattachments: [],
  csinodes: [],
  events: [],
  statefulsets: [],
  deployments: [],
  daemonsets: [],
  replicasets: [],
  validatingadmissionpolicies: [],
});
