// One report for all that the checks before a deployment have found.
import { log, type Resource } from "@pulumi/pulumi";
import { runError } from "./run-error";

export interface Finding {
  level: "error" | "warning";
  /** The cause. It holds the remedy too, unless `remedy` does. */
  text: string;
  remedy?: string;
}

export const error = (text: string, remedy?: string): Finding => ({ level: "error", text, remedy });
export const warning = (text: string): Finding => ({ level: "warning", text });

/** After a list, the remedy has a line of its own. */
const inFull = ({ text, remedy }: Finding): string =>
  remedy ? `${text}${text.includes("\n") ? "\n" : " "}${remedy}` : text;

const textsOf = (findings: Finding[], level: Finding["level"]): string[] => [
  ...new Set(findings.flatMap((finding) => (finding.level === level ? [inFull(finding)] : []))),
];

/** Logs the warnings, and throws all the errors as one. `lastLine` ends that error. */
export async function report(
  findings: Finding[],
  { about, lastLine }: { about?: Resource; lastLine?: string } = {},
): Promise<void> {
  for (const text of textsOf(findings, "warning")) await log.warn(text, about);
  const errors = textsOf(findings, "error");
  if (errors.length === 0) return;
  const items = errors.map((text) => `  - ${text.replaceAll("\n", "\n  ")}`);
  const lines =
    errors.length === 1 ? errors : [`${errors.length} problems to fix first:`, ...items];
  throw runError([...lines, lastLine].filter(Boolean).join("\n"));
}
