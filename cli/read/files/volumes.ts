import { decideMerge, field, termsOf, type Decision } from "../../../core";
import { UNRENDERED } from "./documents";

export type Path = (string | number)[];

export interface FoundVolume {
  name: string;
  /** From the document's root. */
  path: Path;
  volume: unknown;
  decision: Decision;
}

/** The volumes in a document: itself, or the items of a list. */
export function volumesIn(value: unknown, path: Path = [], impliedKind?: string): FoundVolume[] {
  if (Array.isArray(value)) {
    return value.flatMap((item, index) => volumesIn(item, [...path, index], impliedKind));
  }
  const kind = field(value, "kind") ?? impliedKind;
  if (kind === "PersistentVolume") return [describe(value, path)];
  // The API server leaves the kind off a typed list's items.
  const itemKind = kind === "PersistentVolumeList" ? "PersistentVolume" : undefined;
  const isList = itemKind ?? (kind === "List" || kind === "ResourceList");
  return isList ? volumesIn(field(value, "items"), [...path, "items"], itemKind) : [];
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
