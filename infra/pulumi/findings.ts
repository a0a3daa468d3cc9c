// One report for all that the checks before a deployment have found.
import { log, type Resource } from "@pulumi/pulumi";
import { knownValue } from "./inputs";
import { runError } from "./run-error";

export interface Finding {
  level: "error" | "warning";
  /** The cause. It holds the remedy too, unless `remedy` does. */
  text: string;
  remedy?: string;
}

export const error = (text: string, remedy?: string): Finding => ({ level: "error", text, remedy });
export const warning = (text: string): Finding => ({ level: "warning", text });

/**
 * Pulumi sends log messages in order, and each waits until its resource is registered. So a warning
 * joins that queue only then, and nothing waits for it: that resource may be waiting for the caller.
 */
export function warn(text: string, about?: Resource): void {
  void knownValue(about?.urn).then(
    () => log.warn(text, about),
    () => undefined,
  );
}

/** After a list, the remedy has a line of its own. */
const inFull = ({ text, remedy }: Finding): string =>
  remedy ? `${text}${text.includes("\n") ? "\n" : " "}${remedy}` : text;

const textsOf = (findings: Finding[], level: Finding["level"]): string[] => [
  ...new Set(findings.flatMap((finding) => (finding.level === level ? [inFull(finding)] : []))),
];

/** Logs the warnings, and throws all the errors as one. `lastLine` ends that error. */
export function report(
  findings: Finding[],
  { about, lastLine }: { about?: Resource; lastLine?: string } = {},
): void {
  for (const text of textsOf(findings, "warning")) warn(text, about);
  const errors = textsOf(findings, "error");
  if (errors.length === 0) return;
  const items = errors.map((text) => `  - ${text.replaceAll("\n", "\n  ")}`);
  const lines =
    errors.length === 1 ? errors : [`${errors.length} problems to fix first:`, ...items];
  throw runError([...lines, lastLine].filter(Boolean).join("\n"));
}
