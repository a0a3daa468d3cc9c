// Kubernetes objects in what kubectl, jq or a backup wrote.
import type { z } from "zod";
import { field, isObject, messageOf } from "../../../core";
import { KINDS, type Resource } from "../../model/snapshot";
import { readDocuments } from "./documents";

export interface Found {
  /** Its own, or the one that its list implies. */
  kind: unknown;
  object: unknown;
  /** From the list of documents down to the object. */
  path: Path;
}

export type Path = (string | number)[];

/** For a file that a command wrote, the remedy is to run that command again, not to edit the file. */
export function withRemedy<T>(remedy: string, read: () => T): T {
  try {
    return read();
  } catch (cause) {
    const [problem] = messageOf(cause).split(". ");
    throw new Error(`${problem}. ${remedy}`, { cause });
  }
}

/** kubectl and az print their warnings first, and `2>&1` saves them too. */
export const withoutWarnings = (text: string): string => text.replace(/^(?:\s*warning: .*)+/i, "");

/** The documents in a command's saved output. */
export function documentsOfOutput(text: string): unknown[] {
  const documents = readDocuments(withoutWarnings(text)).filter(Boolean);
  if (documents.length > 0) return documents;
  throw new Error("it is empty, so the command that wrote it may have failed");
}

/** Empty for a list of any kinds, and undefined for what is no list. */
const kindOfItems = (kind: unknown): string | undefined =>
  /^(.*)List$/i.exec(String(kind ?? "List"))?.[1];

/** An object, or the items of a list, however deep. */
export function objectsIn(value: unknown, path: Path = [], impliedKind?: string): Found[] {
  if (Array.isArray(value))
    return value.flatMap((item, index) => objectsIn(item, [...path, index], impliedKind));
  const kind = field(value, "kind") ?? impliedKind;
  const items = field(value, "items");
  const itemKind = kindOfItems(kind);
  if (itemKind === undefined || items === undefined) {
    if (typeof kind !== "string") refuseVolumeWithoutKind(value);
    return [{ kind, object: value, path }];
  }
  refusePartOfList(value);
  // The API server leaves the kind off a typed list's items. A function's ResourceList has no one kind.
  return objectsIn(
    items ?? [],
    [...path, "items"],
    itemKind.replace(/^Resource$/, "") || undefined,
  );
}

/** A folder may hold any JSON or YAML. But passing over a volume would give a false all-clear. */
function refuseVolumeWithoutKind(value: unknown): void {
  const spec = field(value, "spec");
  if (["csi", "azureDisk", "claimRef"].some((key) => isObject(field(spec, key))))
    throw new Error("it holds something that looks like a volume and has no kind");
}

function refusePartOfList(list: unknown): void {
  // kubectl prints a list's kind after its items.
  if (field(list, "apiVersion") && !field(list, "kind")) {
    throw new Error("its list has no kind, so the file is cut off");
  }
  if (field(field(list, "metadata"), "continue"))
    throw new Error("it is one page of a longer list");
}

/** Throws on a misspelt kind: skipping such an object would give a false all-clear. */
export function isOfKind({ kind, object }: Found, wanted: string, groups: string[] = []): boolean {
  const [group = "", version] = String(field(object, "apiVersion")).split("/");
  // Other projects have a Node or a NodePool too, in API groups of their own.
  if (!isSpelling(kind, wanted) || (version !== undefined && !groups.includes(group))) return false;
  if (kind === wanted) return true;
  throw new Error(`it has the kind ${JSON.stringify(kind)}, which Kubernetes spells ${wanted}`);
}

export const isOfResource = (found: Found, resource: Resource): boolean =>
  isOfKind(found, KINDS[resource].kind, [
    KINDS[resource].apiVersion.split("/")[0] ?? "",
    `${resource}.k8s.io`,
  ]);

export const isSpelling = (kind: unknown, wanted: string): boolean =>
  kind === wanted || lettersOf(String(kind)) === lettersOf(wanted);

const lettersOf = (text: string): string => text.normalize("NFKC").replace(/\W/g, "").toLowerCase();

export function parseObject<T>({ kind, object }: Found, type: z.ZodType<T>): T {
  const { data, error } = type.safeParse(withoutNulls(object));
  if (!error) return data;
  const name = JSON.stringify(field(field(object, "metadata"), "name") ?? "");
  throw new Error(`the ${String(kind)} ${name} has no valid ${error.issues[0]?.path.join(".")}`);
}

/** Kubernetes reads a null as an absent field. */
function withoutNulls(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutNulls);
  if (!isObject(value)) return value;
  const present = Object.entries(value).filter(([, child]) => child !== null);
  return Object.fromEntries(present.map(([key, child]) => [key, withoutNulls(child)]));
}
