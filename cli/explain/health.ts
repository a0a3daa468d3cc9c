// Which nodes and zones are down.
import type { Node } from "./objects";
import { REGIONAL, zoneOfNode } from "./zones";

export const OUT_OF_SERVICE = "node.kubernetes.io/out-of-service";

/** The share of its nodes at which Kubernetes's node controller takes a zone for unhealthy. */
const UNHEALTHY_SHARE = 0.55;

const readinessOf = ({ status }: Node): string =>
  status.conditions.find(({ type }) => type === "Ready")?.status ?? "True";

export const isReady = (node: Node): boolean => readinessOf(node) === "True";

/** Somebody has said that its VM is off, so Kubernetes deletes its pods and detaches their disks. */
export const isReleased = (node: Node): boolean =>
  !isReady(node) && node.spec.taints.some(({ key }) => key === OUT_OF_SERVICE);

/** A node that says itself that it is not Ready, as a new one does, still has a VM. */
export const isSilent = (node: Node): boolean =>
  readinessOf(node) === "Unknown" || isReleased(node);

export interface Outage {
  zone: string;
  silent: Node[];
  /** Of all the zone's nodes. */
  count: number;
}

/** One silent node shows nothing of its zone. */
export function outagesAmong(nodes: Iterable<Node>): Outage[] {
  return [...Map.groupBy(nodes, zoneOfNode)]
    .map(([zone, all]) => ({ zone, silent: all.filter(isSilent), count: all.length }))
    .filter(
      ({ zone, silent, count }) =>
        zone !== REGIONAL && silent.length > 1 && silent.length >= UNHEALTHY_SHARE * count,
    );
}
