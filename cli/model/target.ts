// What a command line names, in each spelling that kubectl takes or prints.
import type { ClaimName } from "./claim";
import { qualifiedName } from "./metadata";
import { isName, isNamespace } from "./names";
import type { Pod } from "./pod";
import { ownerOf, workloadOf } from "./workload";

export interface Target {
  /** Undefined for a bare name, which each command reads as the kind that it works on. */
  kind?: string;
  name: string;
  /** Undefined stands for any. */
  namespace?: string;
}

const SHORT_NAMES = {
  Pod: "po",
  PersistentVolume: "pv",
  PersistentVolumeClaim: "pvc",
  StatefulSet: "sts",
  Deployment: "deploy",
  DaemonSet: "ds",
  ReplicaSet: "rs",
  Job: "job",
};

const KINDS_BY_WORD = new Map(
  Object.entries(SHORT_NAMES).flatMap(([kind, short]) =>
    [short, kind.toLowerCase(), `${kind.toLowerCase()}s`].map((word) => [word, kind]),
  ),
);

const kindCalled = (word: string): string | undefined =>
  KINDS_BY_WORD.get(word.toLowerCase().replace(/\.(v1\.)?(apps|batch)$/, ""));

const TARGET_FORMS =
  "NAME, NAMESPACE/NAME, pvc/NAME, pv/NAME, pod/NAME, sts/NAME, deploy/NAME, ds/NAME or job/NAME";

const isNamed = (name: string, namespace?: string): boolean =>
  isName(name) && (namespace === undefined || isNamespace(namespace));

/** `[KIND/][NAMESPACE/]NAME`. A first word that is a kind's name always means that kind. */
export function parseTarget(given: string, namespace?: string): Target {
  const words = given.split("/");
  const [first = ""] = words;
  const kind = words.length > 1 ? kindCalled(first) : undefined;
  const [name = "", inside, ...more] = words.slice(kind ? 1 : 0).reverse();
  if (!isNamed(name, inside) || more.length > 0)
    throw new Error(`${JSON.stringify(given)} is not a valid target. Give ${TARGET_FORMS}`);
  return { kind, name, namespace: kind === "PersistentVolume" ? undefined : (inside ?? namespace) };
}

/** How a command line names this claim, whatever its namespace is called. */
export const targetFor = (claim: ClaimName): string =>
  `${kindCalled(claim.namespace) ? "pvc/" : ""}${qualifiedName(claim)}`;

export const isInScope = (namespace: string | undefined, object: { namespace: string }): boolean =>
  namespace === undefined || namespace === object.namespace;

/** For a target that names a pod or its workload. */
export function isPodOf(pod: Pod, { kind, name, namespace }: Target): boolean {
  const candidates = [{ kind: "Pod", name: pod.metadata.name }, workloadOf(pod), ownerOf(pod)];
  return (
    isInScope(namespace, pod.metadata) &&
    candidates.some((each) => each && each.kind === kind && each.name === name)
  );
}

export function notFound(what: string, { name, namespace }: Target): Error {
  const where =
    namespace === undefined
      ? ". Check the name"
      : ` in the namespace ${namespace}. Check the name, and -n`;
  return new Error(`there is no ${what} ${name}${where}`);
}
