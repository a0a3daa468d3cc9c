import type { Settings } from "./schema";

export type Key = keyof Settings;

/** A value that is well formed, but does not go with other values. */
export interface Conflict {
  /** Where the value stands, from the root of whatever was checked. */
  path: PropertyKey[];
  /** Completes "It must be ...". */
  allowed: string;
  /** The other settings that it was judged by. */
  judgedBy?: Key[];
}

/** The conflict, as a list of one, if `applies`. */
export const when = (applies: unknown, conflict: Conflict): Conflict[] =>
  applies ? [conflict] : [];

/** The conflicts of a part, as those of the value that has the part at `path`. */
export const under = (path: PropertyKey[], conflicts: Conflict[], judgedBy?: Key[]): Conflict[] =>
  conflicts.map((conflict) => ({ judgedBy, ...conflict, path: [...path, ...conflict.path] }));

/** Leaves out what was judged by a setting that is bad or not known yet, and so stands at its default. */
export const withoutUncertain = (
  conflicts: Conflict[],
  unknown: readonly PropertyKey[],
): Conflict[] =>
  conflicts.filter(
    ({ path, judgedBy = [] }) =>
      ![...path.slice(0, 1), ...judgedBy].some((key) => unknown.includes(key)),
  );
