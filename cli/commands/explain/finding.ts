import { shellWord } from "../../../core/shell-word";
import { printable } from "../../output/print";

export type Cause =
  | "split"
  | "zone"
  | "pool-limit"
  | "capacity"
  | "claim"
  | "multi-attach"
  | "lost-node"
  | "premium"
  | "attach-limit"
  | "attach-error"
  | "mount-error"
  | "other"
  | "zone-loss"
  | "unknown";

/** A list holds names. Commands that differ only in such a list are printed as one. */
export type Word = string | string[];

/** A program with its arguments. */
export type Command = Word[];

/** A sentence, or commands that are joined by pipes. */
export type Step = string | Command[];

export interface Finding {
  cause: Cause;
  /** Only those at fault. */
  volumes: string[];
  message: string;
  /** The same without the names of the pod and its volumes. Pods that share it are one finding. */
  summary: string;
  remedy: Step[];
  /** For `zone-loss`. */
  zones?: string[];
  /** For `other`, when none of explain's checks finds an obstacle. */
  unexplained?: true;
  /** A disk is about to be deleted, or the pod to run on an empty one. */
  dataAtRisk?: true;
  /** The zone that is down and affects the pod. `canMove` is unset if explain cannot tell. */
  outage?: { zone: string; canMove?: boolean };
}

/** No verb here can delete a pod, a claim or a volume. Only remedies/ builds those, with safeguards. */
type HarmlessVerb = "get" | "describe" | "wait" | "create" | "annotate" | "cordon" | "uncordon";

export const kubectl = (verb: HarmlessVerb, ...words: Word[]): Command[] => [
  ["kubectl", verb, ...words],
];

export const mergePatch = (patch: object): string[] => [
  "--type",
  "merge",
  "-p",
  JSON.stringify(patch),
];
export const jsonPatch = (operations: object[]): string[] => [
  "--type",
  "json",
  "-p",
  JSON.stringify(operations),
];

export const patchPool = (name: string, patch: string[]): Command[] => [
  ["kubectl", "patch", "nodepool", name, ...patch],
];

/** A stage of a pipeline, which edits the object that passes through it. */
export const patchInPipe = (patch: string[]): Command => [
  ..."kubectl patch --local -f - -o json".split(" "),
  ...patch,
];

export const describe = (
  kind: "pod" | "pvc",
  { metadata }: { metadata: { name: string; namespace: string } },
): Command[] => kubectl("describe", kind, [metadata.name], "-n", metadata.namespace);

/** `connection` makes the commands reach the cluster that was read. */
export function commandLine(commands: Command[], connection: string[]): string {
  const reachesCluster = ([program]: Command): boolean =>
    program === "kubectl" || program === "pv-zone-fix";
  return commands
    .map((command) => [...command.flat(), ...(reachesCluster(command) ? connection : [])])
    .map((words) => words.map(shellWord).join(" "))
    .join(" | ");
}

/** One step a line, commands indented. */
export const remedyLines = (steps: Step[], connection: string[]): string[] =>
  steps.map((step) =>
    printable(typeof step === "string" ? step : `  ${commandLine(step, connection)}`),
  );
