import { normalize, sep } from "node:path";
import { shellWord } from "../../../core/shell-word";

const segmentsOf = (path: string): string[] => normalize(path).split(sep).filter(Boolean);

/** Whether a path ends in one of `patterns`, each of which is a name, a path or a glob. */
export async function excludedBy(patterns: string[]): Promise<(path: string) => boolean> {
  if (patterns.length === 0) return () => false;
  const { default: picomatch } = await import("picomatch");
  const globs = patterns.map((pattern) => segmentsOf(pattern).join("/")).filter(Boolean);
  const matches = picomatch(globs, { dot: true, nonegate: true });
  return (path) =>
    segmentsOf(path).some((_, first, segments) => matches(segments.slice(first).join("/")));
}

export const excludeHint = (path: string): string =>
  `If it is not a manifest, leave it out with --exclude ${shellWord(path)}`;
