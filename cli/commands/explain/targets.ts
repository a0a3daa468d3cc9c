// The pods, and the unfinished operations, that the user asks about.
import { Disks } from "../../model/disk";
import { claimsOf, type Pod } from "../../model/pod";
import { parseSelector, selectsLabels } from "../../model/selector";
import { isInScope, isPodOf, notFound, type Target } from "../../model/target";
import { claimKeysIn, type Unfinished } from "../../model/unfinished";
import { withLabels } from "../../read/scope";

export interface Choice {
  /** Otherwise all. */
  namespace?: string;
  /** Otherwise all pods. A volume has been turned into its claim. */
  targets?: Target[];
  selector?: string;
}

export interface Chosen {
  pods: Pod[];
  /** A hold leaves no pod to ask about, so these are matched by their claims and their workload. */
  unfinished: Unfinished[];
}

function isNamed(pod: Pod, { kind = "Pod", ...target }: Target): boolean {
  if (kind !== "PersistentVolumeClaim") return isPodOf(pod, { kind, ...target });
  return (
    isInScope(target.namespace, pod.metadata) &&
    claimsOf(pod).some(({ name }) => name === target.name)
  );
}

function isAbout(operation: Unfinished, { kind = "Pod", name, namespace }: Target): boolean {
  const { claims, hold } = operation;
  // A StatefulSet's claims end in the name of its pod.
  const isOwn = (claim: string): boolean =>
    ({
      PersistentVolumeClaim: claim === name,
      Pod: claim.endsWith(`-${name}`),
      StatefulSet: claim.replace(/-\d+$/, "").endsWith(`-${name}`),
    })[kind] ?? false;
  return (
    isInScope(namespace, operation) && (hold?.workload === `${kind}/${name}` || claims.some(isOwn))
  );
}

export function chosenBy(target: Target, pods: Pod[], { unfinished }: Disks): Chosen {
  const chosen = {
    pods: pods.filter((pod) => isNamed(pod, target)),
    unfinished: unfinished.filter((each) => isAbout(each, target)),
  };
  if (chosen.pods.length + chosen.unfinished.length > 0) return chosen;
  throw notFound((target.kind ?? "Pod") === "Pod" ? "pod" : `pod of the ${target.kind}`, target);
}

export function choose(
  all: Pod[],
  disks: Disks,
  { namespace, targets = [], selector }: Choice,
): Chosen {
  if (targets.length > 0) {
    const chosen = targets.map((target) => chosenBy(target, all, disks));
    return {
      pods: chosen.flatMap(({ pods }) => pods),
      unfinished: [...new Set(chosen.flatMap(({ unfinished }) => unfinished))],
    };
  }
  const pods = all.filter(({ metadata }) => isInScope(namespace, metadata));
  const inScope = disks.unfinished.filter((each) => isInScope(namespace, each));
  if (selector === undefined) return { pods, unfinished: inScope };
  const wanted = parseSelector(selector);
  // A claim that is being replaced has no labels to ask.
  const unfinished = inScope.filter((each) =>
    claimKeysIn(each).some(
      (key) =>
        !disks.claims.has(key) || selectsLabels(wanted, disks.claims.get(key)?.metadata.labels),
    ),
  );
  return {
    pods:
      unfinished.length > 0
        ? pods.filter(({ metadata }) => selectsLabels(wanted, metadata.labels))
        : withLabels(pods, selector, "pod"),
    unfinished,
  };
}
