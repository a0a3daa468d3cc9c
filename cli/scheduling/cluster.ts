import { AZURE_DISK_DRIVER } from "../../core";
import type { Attachment } from "../model/attachment";
import type { Claim } from "../model/claim";
import { Disks } from "../model/disk";
import type { Event } from "../model/event";
import { getOrCreate } from "../model/get-or-create";
import { byName, keyOf, type Named } from "../model/metadata";
import type { Node, NodeClaim, Pool } from "../model/node";
import { claimKeysOf, hasEnded, type Pod } from "../model/pod";
import type { Resource, Snapshot } from "../model/snapshot";
import type { StorageClass } from "../model/storage-class";
import { claimKeyOf, type Volume } from "../model/volume";
import { workloadOf, type Controller } from "../model/workload";
import { knownZones, regionOf } from "../model/zones";
import { outagesAmong, type Outage } from "./health";
import { combine, requestsOf, type Amounts } from "./resources";

function groupBy<Item>(
  items: Iterable<Item>,
  keysOf: (item: Item) => (string | undefined)[],
): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    for (const key of keysOf(item).filter((key) => key !== undefined))
      getOrCreate(groups, key, () => []).push(item);
  }
  return groups;
}

function workloadKeyOf(pod: Pod): string | undefined {
  const owner = workloadOf(pod);
  return owner && `${pod.metadata.namespace}/${owner.kind}/${owner.name}`;
}

/** Makes `make` run once for each cluster, when its result is first needed. */
export function perCluster<Value extends object>(
  make: (cluster: Cluster) => Value,
): (cluster: Cluster) => Value {
  const made = new WeakMap<Cluster, Value>();
  return (cluster) => getOrCreate(made, cluster, () => make(cluster));
}

/** A snapshot, indexed so that no question about one pod reads all the others. */
export class Cluster {
  /** Without those that have finished. */
  readonly pods: Pod[];
  readonly claims: Map<string, Claim>;
  readonly volumes: Map<string, Volume>;
  readonly classes: Map<string, StorageClass>;
  readonly nodes: Map<string, Node>;
  readonly pools: Map<string, Pool>;
  readonly nodeClaims: Map<string, NodeClaim>;
  readonly statefulSets: Map<string, Controller>;
  readonly disks: Disks;
  readonly region: string | undefined;
  readonly zones: string[];
  /** By zone. */
  readonly outages: Map<string, Outage>;
  readonly forbidden: Resource[];
  readonly omitted: Resource[];
  readonly onlyNamespace: string | undefined;
  private readonly podsByClaim: Map<string, Pod[]>;
  private readonly podsByNode: Map<string, Pod[]>;
  private readonly podsByWorkload: Map<string, Pod[]>;
  private readonly volumesByClaim: Map<string, Volume[]>;
  private readonly attachmentsByVolume: Map<string, Attachment[]>;
  private readonly disksByNode: Map<string, Attachment[]>;
  private readonly diskLimits: Map<string, number | undefined>;
  private readonly eventsBySubject: Map<string, Event[]>;
  /** For each node, what its pods of each priority request. */
  private readonly requested = new Map<string, Map<number, Amounts>>();

  constructor(snapshot: Snapshot) {
    const { objects, forbidden, omitted, onlyNamespace } = snapshot;
    this.forbidden = forbidden;
    this.omitted = omitted;
    this.onlyNamespace = onlyNamespace;
    this.pods = [...byName(objects.pods).values()].filter((pod) => !hasEnded(pod));
    this.disks = new Disks(snapshot);
    ({ claims: this.claims, volumes: this.volumes, classes: this.classes } = this.disks);
    this.nodes = byName(objects.nodes);
    this.pools = byName(objects.nodepools);
    this.nodeClaims = byName(objects.nodeclaims);
    this.statefulSets = byName(objects.statefulsets);
    this.region = regionOf(objects);
    this.zones = knownZones(objects, this.region);
    this.outages = new Map(outagesAmong(this.nodes.values()).map((each) => [each.zone, each]));

    for (const pod of this.pods) this.addRequestsOf(pod);
    this.podsByClaim = groupBy(this.pods, claimKeysOf);
    this.podsByNode = groupBy(this.pods, ({ spec }) => [spec.nodeName]);
    this.podsByWorkload = groupBy(this.pods, (pod) => [workloadKeyOf(pod)]);
    this.volumesByClaim = groupBy(this.volumes.values(), (volume) => [claimKeyOf(volume)]);
    const attachments = [...byName(objects.volumeattachments).values()];
    this.attachmentsByVolume = groupBy(attachments, ({ spec }) => [
      spec.source.persistentVolumeName,
    ]);
    this.disksByNode = groupBy(attachments, ({ spec }) =>
      spec.attacher === AZURE_DISK_DRIVER ? [spec.nodeName] : [],
    );
    this.diskLimits = new Map(
      objects.csinodes.map(({ metadata, spec }) => [
        metadata.name,
        spec.drivers?.find(({ name }) => name === AZURE_DISK_DRIVER)?.allocatable?.count,
      ]),
    );
    this.eventsBySubject = groupBy(
      objects.events.toSorted((one, other) => other.time - one.time),
      ({ subject: { kind, namespace, name } }) => [`${kind}/${namespace || "default"}/${name}`],
    );
  }

  private addRequestsOf(pod: Pod): void {
    const { nodeName, priority } = pod.spec;
    if (!nodeName) return;
    const byPriority = getOrCreate(this.requested, nodeName, () => new Map());
    byPriority.set(priority, combine(byPriority.get(priority) ?? new Map(), requestsOf(pod)));
  }

  /** Those of `resources` that RBAC forbade listing, or that the files leave out. */
  unreadKinds(...resources: Resource[]): Resource[] {
    return resources.filter((each) => this.forbidden.includes(each) || this.omitted.includes(each));
  }

  /** By the node's pods of at least this priority. */
  requestedOn(node: string, resource: string, leastPriority: number): number {
    let sum = 0;
    for (const [priority, amounts] of this.requested.get(node) ?? []) {
      if (priority >= leastPriority) sum += amounts.get(resource) ?? 0;
    }
    return sum;
  }

  nodeOf({ spec }: Pod): Node | undefined {
    return this.nodes.get(spec.nodeName ?? "");
  }

  podsOn(node: Node): Pod[] {
    return this.podsByNode.get(node.metadata.name) ?? [];
  }

  podsUsing(claim: Named): Pod[] {
    return this.podsByClaim.get(keyOf(claim)) ?? [];
  }

  /** All pods of its workload, with the pod itself. */
  replicasOf(pod: Pod): Pod[] {
    return this.podsByWorkload.get(workloadKeyOf(pod) ?? "") ?? [pod];
  }

  volumesNaming(claim: Named): Volume[] {
    return this.volumesByClaim.get(keyOf(claim)) ?? [];
  }

  attachmentsOf(volume: Volume): Attachment[] {
    return this.attachmentsByVolume.get(keyOf(volume)) ?? [];
  }

  disksOn(node: string): Attachment[] {
    return this.disksByNode.get(node) ?? [];
  }

  diskLimitOf(node: string): number {
    return this.diskLimits.get(node) ?? Infinity;
  }

  /** Newest first, without those about an earlier object of the same name. */
  eventsOf(
    kind: "Pod" | "PersistentVolumeClaim" | "NodeClaim" | "NodePool",
    object: Named,
  ): Event[] {
    const { namespace = "default", name, uid } = object.metadata;
    const events = this.eventsBySubject.get(`${kind}/${namespace}/${name}`) ?? [];
    return events.filter(({ subject }) => !uid || !subject.uid || subject.uid === uid);
  }
}
