// The flags and arguments that several commands share.
import { DEFAULT_JOURNAL_NAMESPACE } from "../model/marks";
import { repeated } from "./arguments";

export const APPLY = ["--apply", "do it; without this, only the plan is printed"] as const;
export const SELECTOR = [
  "-l, --selector <labels>",
  "the PVCs with these labels, as in app=db,tier!=test",
] as const;
export const JOURNAL_NAMESPACE = [
  "--journal-namespace <name>",
  "the namespace of the ConfigMaps that record progress",
  DEFAULT_JOURNAL_NAMESPACE,
] as const;
export const ALLOW_OPERATOR = [
  "--allow-operator",
  "also evict pods that an operator manages; pause the operator first",
] as const;
export const VERBOSE = ["-v, --verbose", "print a line for each step"] as const;

export const TARGETS =
  "pvc/NAME, NAMESPACE/NAME, pv/NAME, sts/NAME, deploy/NAME, ds/NAME or pod/NAME";
export const DUMP = [
  "-f, --filename <file>",
  "read kubectl's output and no cluster; can be repeated",
  repeated,
] as const;
export const DISKS = [
  "--disks <file>",
  "the output of az disk list, which overrules what the volumes say; can be repeated",
  repeated,
] as const;

export const FILES = ["[file...]", "YAML or JSON files, folders, or - for standard input"] as const;
export const FILENAME = [
  "-f, --filename <file>",
  "the same as giving the file as an argument",
  repeated,
] as const;
export const EXCLUDE = [
  "--exclude <pattern>",
  "leave out such files or folders, as in templates or 'charts/**/*.yaml'; can be repeated",
  repeated,
] as const;

/** For the commands that work on files alone. */
export function filesOf(given: string[], { filename = [] }: { filename?: string[] }): string[] {
  const files = [...given, ...filename];
  if (files.length > 0) return files;
  throw new Error("give a file or a folder, or - for standard input");
}
