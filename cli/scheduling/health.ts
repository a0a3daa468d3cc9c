// Which nodes and zones are down.
import type { Node } from "../model/node";
import { REGIONAL, zoneOfNode } from "../model/zones";

export const OUT_OF_SERVICE = "node.kubernetes.io/out-of-service";

/** The share of its nodes at which Kubernetes's node controller takes a zone for unhealthy. */
const UNHEALTHY_SHARE = 0.55;

const readinessOf = ({ status }: Node): string =>
  status.conditions.find(({ type }) => type === "Ready")?.status ?? "True";

export const isReady = (node: Node): boolean => readinessOf(node) === "True";

/** Somebody has said that its VM is off, so Kubernetes deletes its pods and detaches their disks. */
export const isOutOfService = (node: Node): boolean =>
  !isReady(node) && node.spec.taints.some(({ key }) => key === OUT_OF_SERVICE);

/** Its kubelet has stopped reporting. A node that reports Ready=False, as a new one does, is alive. */
export const isUnreachable = (node: Node): boolean =>
  readinessOf(node) === "Unknown" || isOutOfService(node);

export interface Outage {
  zone: string;
  unreachable: Node[];
  /** Of all the zone's nodes. */
  count: number;
}

/** An outage takes at least two unreachable nodes: one alone says nothing about its zone. */
export function outagesAmong(nodes: Iterable<Node>): Outage[] {
  return [...Map.groupBy(nodes, zoneOfNode)]
    .map(([zone, all]) => ({ zone, unreachable: all.filter(isUnreachable), count: all.length }))
    .filter(
      ({ zone, unreachable, count }) =>
        zone !== REGIONAL &&
        unreachable.length > 1 &&
        unreachable.length >= UNHEALTHY_SHARE * count,
    );
}
