// Whether a NodePool's limits leave room for another node, whose size only Karpenter knows.
import { parseQuantity } from "../../core/quantity";
import type { Pool } from "../model/node";
import { accepts } from "../model/node-selector";
import { combine, exceeds, GIB, sumOf, type Amounts } from "./resources";

/** No size that NAP uses is smaller. */
const SMALLEST_VM = { cpu: 2, memory: 3.5 * GIB };
const CPU_COUNTS = Array.from({ length: 512 }, (_, index) => SMALLEST_VM.cpu + index);

function fewestCpus({ spec }: Pool): number {
  const sizes = spec.template.spec.requirements.filter(({ key }) =>
    key.endsWith("azure.com/sku-cpu"),
  );
  const isAllowed = (count: number): boolean => sizes.every((size) => accepts(size, String(count)));
  return CPU_COUNTS.find(isAllowed) ?? SMALLEST_VM.cpu;
}

/** The least that a node for these requests would add to the pool. */
export function smallestNode(pool: Pool, requests: Amounts): Amounts {
  // A node keeps some of its CPU and memory for itself.
  const above = (name: string): number => (requests.get(name) ?? 0) + 0.001;
  return new Map([
    ...requests,
    ["nodes", 1],
    ["cpu", Math.max(fewestCpus(pool), above("cpu"))],
    ["memory", Math.max(SMALLEST_VM.memory, above("memory"))],
  ]);
}

/** A generous guess. Azure's sizes double, and the general-purpose ones have 4 GiB for each CPU. */
export function likelyNode(pool: Pool, requests: Amounts): Amounts {
  const least = smallestNode(pool, requests);
  const average = usedBy(pool, "cpu") / (usedBy(pool, "nodes") || Infinity);
  const forMemory = (least.get("memory") ?? 0) / (3 * GIB);
  const cpu = 2 ** Math.ceil(Math.log2(Math.max(4, average, least.get("cpu") ?? 0, forMemory)));
  return new Map([...least, ["cpu", cpu], ["memory", cpu * 4 * GIB]]);
}

/** A generous guess at the nodes for all these pods: half again what they ask, and one for each zone. */
export function likelyNodes(pool: Pool, requests: Amounts[]): Amounts {
  const nodes = requests.map((each) => likelyNode(pool, each));
  const [oneEach, asked] = [sumOf(nodes), sumOf(requests)];
  const largest = nodes.reduce((one, other) => combine(one, other, Math.max), new Map());
  const share = (name: string): number => (asked.get(name) ?? 0) / (largest.get(name) ?? Infinity);
  const count = Math.ceil(1.5 * Math.max(share("cpu"), share("memory"))) + 3;
  return combine(oneEach, largest, (all, one) => Math.min(all, one * count));
}

export const usedBy = (pool: Pool, resource: string): number =>
  parseQuantity(pool.status.resources[resource]);

/** The limits that leave no room for such a node. */
export function limitsReached(pool: Pool, node: Amounts): string[] {
  return Object.entries(pool.spec.limits)
    .filter(([name, limit]) =>
      exceeds(usedBy(pool, name) + (node.get(name) ?? 0), parseQuantity(limit)),
    )
    .map(([name]) => name);
}

/** True only if no size at all would fit. */
export const isFull = (pool: Pool, requests: Amounts): boolean =>
  limitsReached(pool, smallestNode(pool, requests)).length > 0;
