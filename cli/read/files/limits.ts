const MIB = 1024 * 1024;

/** Each stays inside Node's default heap. kubectl prints about 5 KiB a volume as JSON, 2 as YAML. */
export const LIMITS = {
  fileBytes: 256 * MIB,
  yamlBytes: 64 * MIB,
  /** Values in a file once its aliases are expanded. A volume has about 60. */
  expandedValues: 10_000_000,
  /** Levels of lists and maps. A volume has 9, and the deepest CRDs some 50. */
  nesting: 500,
};

export function refuseOver(limit: number, size: number, what: string): void {
  if (size <= limit) return;
  throw new Error(`it is over the limit of ${limit / MIB} MiB for ${what}. Split it, or use scan`);
}

export const TOO_DEEP = `it is nested deeper than the limit of ${LIMITS.nesting} levels. No manifest needs that many: check what wrote it`;

/** Whatever walks the values afterwards may then recurse. */
export function refuseDeepNesting(value: unknown, depth = 0): void {
  if (typeof value !== "object" || value === null) return;
  if (depth >= LIMITS.nesting) throw new Error(TOO_DEEP);
  for (const child of Array.isArray(value) ? value : Object.values(value)) {
    refuseDeepNesting(child, depth + 1);
  }
}
