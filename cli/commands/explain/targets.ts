// The pods that the user asks about, named as in kubectl.
import { claimsOf } from "../../model/pod";
import { parseSelector } from "../../model/selector";
import type { Pod } from "../../model/kinds";
import { ownerOf } from "../../model/owners";
import { acceptAll } from "../../model/node-selector";

export interface Choice {
  /** Otherwise all. */
  namespace?: string;
  /** Such as db-0, sts/db or shop/db-0. Otherwise all pods. */
  targets?: string[];
  selector?: string;
}

const KINDS = new Map(
  Object.entries({
    Pod: "po",
    StatefulSet: "sts",
    Deployment: "deploy",
    DaemonSet: "ds",
    Job: "job",
    PersistentVolumeClaim: "pvc",
  }).flatMap(([kind, short]) => {
    const long = kind.toLowerCase();
    return [short, long, `${long}s`].map((word) => [word, kind]);
  }),
);

function isNamed(pod: Pod, kind: string, name: string): boolean {
  if (kind === "Pod") return pod.metadata.name === name;
  if (kind === "PersistentVolumeClaim") return claimsOf(pod).some((claim) => claim.name === name);
  const owner = ownerOf(pod);
  return owner?.kind === kind && owner.name === name;
}

function parseTarget(
  target: string,
  namespace?: string,
): { kind: string; name: string; namespace?: string } {
  const [name = "", prefix, ...more] = target.split("/").reverse();
  const written = KINDS.get(prefix?.toLowerCase().replace(/\.(v1\.)?(apps|batch)$/, "") ?? "pod");
  if (!name || more.length > 0)
    throw new Error(
      `cannot read ${target}. Write POD, NAMESPACE/POD, sts/NAME, deploy/NAME or pvc/NAME`,
    );
  return written ? { kind: written, name, namespace } : { kind: "Pod", name, namespace: prefix };
}

/** Those that the question is about. Undefined stands for all. */
export const namespacesIn = (targets: string[], given?: string): (string | undefined)[] =>
  targets.length > 0
    ? [...new Set(targets.map((each) => parseTarget(each, given).namespace))]
    : [given];

function podsNamed(pods: Pod[], target: string, given?: string): Pod[] {
  const { kind, name, namespace } = parseTarget(target, given);
  const found = inNamespace(pods, namespace).filter((pod) => isNamed(pod, kind, name));
  if (found.length > 0) return found;
  const what = kind === "Pod" ? `pod ${name}` : `pod of the ${kind} ${name}`;
  const where =
    namespace === undefined
      ? ". Check the name"
      : ` in the namespace ${namespace}. Check the name, and -n`;
  throw new Error(`there is no ${what}${where}`);
}

const inNamespace = (pods: Pod[], namespace?: string): Pod[] =>
  pods.filter(({ metadata }) => (namespace ?? metadata.namespace) === metadata.namespace);

export function choosePods(pods: Pod[], { namespace, targets = [], selector }: Choice): Pod[] {
  if (targets.length > 0 && selector) throw new Error("give either names or -l, not both");
  if (targets.length > 0) return targets.flatMap((target) => podsNamed(pods, target, namespace));
  const wanted = selector ? parseSelector(selector).matchExpressions : [];
  const chosen = inNamespace(pods, namespace).filter(({ metadata }) =>
    acceptAll(wanted, metadata.labels),
  );
  // A mistyped label must not read as an all-clear.
  if (selector && chosen.length === 0)
    throw new Error(`no pod matches -l ${selector}. Check the labels, and -n`);
  return chosen;
}
