import { parseQuantity } from "../../core/quantity";
import { getOrCreate } from "../model/get-or-create";
import type { Pod } from "../model/pod";

/** By resource: CPUs, bytes, or a count. */
export type Amounts = Map<string, number>;

export const GIB = 2 ** 30;
/** Sums of tenths of a CPU are not exact. */
export const exceeds = (amount: number, bound: number): boolean => amount > bound + 1e-6;

const amountsOf = (quantities: Record<string, string> = {}): Amounts =>
  new Map(Object.entries(quantities).map(([name, text]) => [name, parseQuantity(text)]));

export function combine(
  first: Amounts,
  second: Amounts,
  join = (one: number, other: number): number => one + other,
): Amounts {
  const result = new Map(first);
  for (const [name, amount] of second) result.set(name, join(result.get(name) ?? 0, amount));
  return result;
}

export const sumOf = (amounts: Amounts[]): Amounts =>
  amounts.reduce((sum, each) => combine(sum, each), new Map());

const requests = new WeakMap<Pod, Amounts>();
export const requestsOf = (pod: Pod): Amounts => getOrCreate(requests, pod, () => addUp(pod));

/** What the scheduler reserves for a pod. An init container runs beside the sidecars before it. */
function addUp({ spec }: Pod): Amounts {
  let running: Amounts = new Map([["pods", 1]]);
  let peak: Amounts = new Map();
  for (const { resources, restartPolicy } of spec.initContainers) {
    const during = combine(running, amountsOf(resources?.requests));
    if (restartPolicy === "Always") running = during;
    peak = combine(peak, during, Math.max);
  }
  for (const { resources } of spec.containers) {
    running = combine(running, amountsOf(resources?.requests));
  }
  const own = [...combine(running, peak, Math.max), ...amountsOf(spec.resources?.requests)];
  return combine(new Map(own), amountsOf(spec.overhead));
}
