import { decideMerge, field, termsOf, type Decision } from "../../../core";
import { UNRENDERED } from "./documents";
import { isOfKind, objectsIn, type Path } from "./objects";

export type { Path };

export interface FoundVolume {
  name: string;
  /** From the document's root. */
  path: Path;
  volume: unknown;
  decision: Decision;
}

export const volumesIn = (value: unknown): FoundVolume[] =>
  objectsIn(value)
    .filter((found) => isOfKind(found, "PersistentVolume"))
    .map(({ object, path }) => describe(object, path));

export interface Verdict {
  name: string;
  verdict: string;
  reason: string;
  file: string;
}

export function verdictsOf(file: string, documents: unknown[]): Verdict[] {
  return volumesIn(documents).map(({ name, decision: { verdict, reason } }) => ({
    name,
    verdict,
    reason,
    file,
  }));
}

function describe(volume: unknown, path: Path): FoundVolume {
  const metadata = field(volume, "metadata");
  const given = field(metadata, "name") ?? field(metadata, "generateName") ?? "";
  const name = typeof given === "object" ? JSON.stringify(given) : String(given);
  const decision = decideMerge(volume);
  const driver = field(field(field(volume, "spec"), "csi"), "driver");
  const read = decision.verdict === "skipped" ? [name, driver, termsOf(volume)] : [name];
  // A placeholder inside a string is valid YAML, and would pass for a volume that needs nothing.
  if (/"[^"]*\{\{/.test(JSON.stringify(read))) throw new Error(UNRENDERED);
  return { name, path, volume, decision };
}
