// A pod's rules about other pods: topology spread, pod affinity and pod anti-affinity.
import { getOrCreate } from "../../model/get-or-create";
import { acceptAll, labelOf, oneOf, type Expression } from "../../model/node-selector";
import type { AffinityTerm, Pod, Spread } from "../../model/pod";
import { expressionsIn } from "../../model/selector";

/** Stands for a pod's namespace among its labels. No label can have this name. */
const NAMESPACE = " namespace";
/** The one label of a namespace that is known without reading it. */
const NAMESPACE_NAME = "kubernetes.io/metadata.name";

/** Which pods a rule is about. A pod must meet every expression. */
export interface Selector {
  /** Equal for selectors that are written alike. */
  id: string;
  expressions: Expression[];
  /** The keys for which it admits one value only, and those values. Pods are indexed by them. */
  keys: string[];
  slot: string;
  /** It also asks for labels of the namespaces, which explain does not read. */
  isPartial: boolean;
}

export type PeerRule = { key: string; selector: Selector; index: number } & (
  { kind: "topology spread"; spread: Spread } | { kind: "pod affinity" | "pod anti-affinity" }
);

const labels = new WeakMap<Pod, Record<string, string>>();
const labelsOf = (pod: Pod): Record<string, string> =>
  getOrCreate(labels, pod, () => ({ ...pod.metadata.labels, [NAMESPACE]: pod.metadata.namespace }));

export const selects = ({ expressions }: Selector, pod: Pod): boolean =>
  acceptAll(expressions, labelsOf(pod));

/** A selector with these keys can select the pod only if this is its slot. */
export const slotOf = (pod: Pod, keys: string[]): string =>
  keys.map((key) => labelOf(labelsOf(pod), key)).join("\n");

function selectorOf(expressions: Expression[]): Selector {
  const exact = expressions.filter(
    ({ operator, values }) => operator === "In" && values.length === 1,
  );
  return {
    id: JSON.stringify(expressions),
    expressions: expressions.filter(({ operator }) => operator !== UNREAD.operator),
    keys: exact.map(({ key }) => key),
    slot: exact.map(({ values }) => values[0]).join("\n"),
    isPartial: expressions.includes(UNREAD),
  };
}

const UNREAD = { key: NAMESPACE, operator: "unread", values: [] };
const NO_POD = oneOf(NAMESPACE, [""]);

function namespacesOf(
  pod: Pod,
  { namespaces = [], namespaceSelector }: AffinityTerm,
): Expression[] {
  if (!namespaceSelector)
    return [oneOf(NAMESPACE, namespaces.length > 0 ? namespaces : [pod.metadata.namespace])];
  const wanted = expressionsIn(namespaceSelector);
  if (wanted.length === 0) return [];
  const isByName = namespaces.length === 0 && wanted.every(({ key }) => key === NAMESPACE_NAME);
  return isByName ? wanted.map((each) => ({ ...each, key: NAMESPACE })) : [UNREAD];
}

/** A term without a selector selects no pod. */
function expressionsOf(pod: Pod, term: AffinityTerm): Expression[] {
  if (!term.labelSelector) return [NO_POD];
  const likeOwn = (operator: string, keys: string[] = []): Expression[] =>
    keys.flatMap((key) => {
      const value = labelOf(pod.metadata.labels, key);
      return value === undefined ? [] : [{ key, operator, values: [value] }];
    });
  return [
    ...namespacesOf(pod, term),
    ...expressionsIn(term.labelSelector),
    ...likeOwn("In", term.matchLabelKeys),
    ...likeOwn("NotIn", term.mismatchLabelKeys),
  ];
}

function spreadsOf(pod: Pod): PeerRule[] {
  return pod.spec.topologySpreadConstraints.flatMap((spread, index) => {
    if (spread.whenUnsatisfiable === "ScheduleAnyway") return [];
    const expressions = expressionsOf(pod, spread);
    // For a spread, the scheduler counts no pod if the selector asks for nothing but the namespace.
    const selector = selectorOf(expressions.length > 1 ? expressions : [NO_POD]);
    return { kind: "topology spread", key: spread.topologyKey, selector, index, spread };
  });
}

function affinitiesOf(pod: Pod): PeerRule[] {
  const { podAffinity, podAntiAffinity } = pod.spec.affinity ?? {};
  const [near = [], apart = []] = [podAffinity, podAntiAffinity].map(
    (affinity) => affinity?.requiredDuringSchedulingIgnoredDuringExecution,
  );
  // The scheduler counts a pod toward an affinity only if all its terms select that pod.
  const all = near.flatMap((term) => expressionsOf(pod, term));
  return [
    ...near.map(({ topologyKey: key }, index): PeerRule => {
      return { kind: "pod affinity", key, selector: selectorOf(all), index };
    }),
    ...apart.map((term, index): PeerRule => {
      const selector = selectorOf(expressionsOf(pod, term));
      return { kind: "pod anti-affinity", key: term.topologyKey, selector, index };
    }),
  ];
}

const rules = new WeakMap<Pod, PeerRule[]>();

/** Only the required ones: the scheduler and Karpenter both give up a preference. */
export const peerRulesOf = (pod: Pod): PeerRule[] =>
  getOrCreate(rules, pod, () => [...spreadsOf(pod), ...affinitiesOf(pod)]);
