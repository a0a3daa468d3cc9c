import { DRIVER_ZONE_LABEL } from "../../../core/labels";
import type { Node } from "../../model/node";

/** Undefined until the disk driver has registered on the node. */
export const zoneOf = ({ metadata }: Node): string | undefined =>
  metadata.labels[DRIVER_ZONE_LABEL];

/** A node to provision for. One of the system pool is best, since Karpenter removes empty ones. */
export function nodeIn(zones: string[] | undefined, nodes: Node[]): string | undefined {
  const fit = nodes.filter((each) => {
    const zone = zoneOf(each);
    return (
      zone !== undefined && !each.metadata.deletionTimestamp && (zones?.includes(zone) ?? true)
    );
  });
  const system = fit.find(
    ({ metadata }) => metadata.labels["kubernetes.azure.com/mode"] === "system",
  );
  return (system ?? fit[0])?.metadata.name;
}
