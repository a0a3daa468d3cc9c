// A command that we advise, as data, and as the line that a user can paste.
import { shellWord } from "../../core/shell-word";
import { DEFAULT_JOURNAL_NAMESPACE } from "../model/marks";
import { linesOfProse, printable, setApart } from "../output/print";

/** A list holds names. Commands that differ only in such a list are printed as one. */
export type Word = string | string[];

/** A program with its arguments. */
export type Command = Word[];

/** A sentence, or commands that are joined by pipes. */
export type Step = string | Command[];

/** No verb here can delete a pod, a claim or a volume. Only the other files here build those, with safeguards. */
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

export const pvZoneFix = (verb: string, ...words: Word[]): Command[] => [
  ["pv-zone-fix", verb, ...words],
];

/** The flags of this run that a command needs too, or it would act elsewhere or know less. */
export interface Connection {
  kubeconfig?: string;
  context?: string;
  as?: string;
  journalNamespace?: string;
  disks?: string[];
}

function flagsFor([program, verb, ...words]: Command, connection: Connection): string[] {
  const { kubeconfig, context, as, journalNamespace, disks = [] } = connection;
  if (program !== "kubectl" && program !== "pv-zone-fix") return [];
  const isOneOf = (...verbs: Word[]): boolean =>
    program === "pv-zone-fix" && verbs.includes(verb ?? "");
  const hasOwnJournals =
    isOneOf("repair", "migrate") &&
    journalNamespace !== DEFAULT_JOURNAL_NAMESPACE &&
    !words.includes("--journal-namespace");
  const flags = [
    ...Object.entries({
      kubeconfig,
      context,
      as,
      "journal-namespace": hasOwnJournals && journalNamespace,
    }),
    // Standard input cannot be read a second time.
    ...(isOneOf("audit", "explain", "migrate") ? disks : [])
      .filter((file) => file !== "-")
      .map((file) => ["disks", file]),
  ];
  return flags.flatMap(([flag, value]) => (value ? [`--${flag}`, value] : []));
}

export const commandLine = (commands: Command[], connection: Connection): string =>
  commands
    .map((command) =>
      [...command.flat(), ...flagsFor(command, connection)].map(shellWord).join(" "),
    )
    .join(" | ");

/** For a command in a message. */
export const inProse = (commands: Command[], connection: Connection): string =>
  setApart(commandLine(commands, connection));

/** One step a line, commands indented. */
export const remedyLines = (steps: Step[], connection: Connection): string[] =>
  steps.map((step) =>
    printable(typeof step === "string" ? step : `  ${commandLine(step, connection)}`),
  );

/** The same under a heading, for people. */
export const stepLines = (steps: Step[], connection: Connection): string[] =>
  steps.flatMap((step) =>
    linesOfProse(typeof step === "string" ? step : inProse(step, connection), "  "),
  );
