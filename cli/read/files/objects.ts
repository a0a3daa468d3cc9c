// Kubernetes objects in what kubectl, jq or a backup wrote.
import type { z } from "zod";
import { field, isObject, messageOf } from "../../../core";
import { readDocuments } from "./documents";
import { forEachFile } from "./inputs";

export interface Found {
  /** Its own, or the one that its list implies. */
  kind: unknown;
  object: unknown;
}

/** The objects of all files. Undefined if one could not be read, which has then been reported. */
export async function readObjects<T>(
  paths: string[],
  dumpCommand: string,
  parse: (found: Found) => T[],
): Promise<T[] | undefined> {
  const perFile: T[][] = [];
  const errors = await forEachFile(paths, (_file, { text }) => {
    perFile.push(
      withRemedy(`Use the output of ${dumpCommand}`, () =>
        objectsIn(documentsOfOutput(text)).flatMap(parse),
      ),
    );
  });
  return errors.length > 0 ? undefined : perFile.flat();
}

/** For a file that a command wrote, the remedy is to run that command again, not to edit the file. */
export function withRemedy<T>(remedy: string, read: () => T): T {
  try {
    return read();
  } catch (cause) {
    const [problem] = messageOf(cause).split(". ");
    throw new Error(`${problem}. ${remedy}`, { cause });
  }
}

/** The documents in a command's saved output. */
export function documentsOfOutput(text: string): unknown[] {
  // kubectl and az print their warnings first, and `2>&1` saves them too.
  const output = text.replace(/^(?:\s*warning: .*)+/i, "");
  const documents = readDocuments(output).filter(Boolean);
  if (documents.length > 0) return documents;
  throw new Error("it is empty, so the command that wrote it may have failed");
}

/** An object, or the items of a list, however deep. */
export function objectsIn(value: unknown, impliedKind?: string): Found[] {
  if (Array.isArray(value)) return value.flatMap((item) => objectsIn(item, impliedKind));
  const kind = field(value, "kind") ?? impliedKind;
  const items = field(value, "items");
  const [, itemKind] = /^(.*)List$/.exec(String(kind ?? "List")) ?? [];
  if (itemKind === undefined || items === undefined) return [{ kind, object: value }];
  refusePartOfList(value);
  // The API server leaves the kind off a typed list's items.
  return objectsIn(items ?? [], itemKind || undefined);
}

function refusePartOfList(list: unknown): void {
  // kubectl prints a list's kind after its items.
  if (field(list, "apiVersion") && !field(list, "kind")) {
    throw new Error("its list has no kind, so the file is cut off");
  }
  if (field(field(list, "metadata"), "continue"))
    throw new Error("it is one page of a longer list");
}

/** Other projects have a Node or a Namespace too, in API groups of their own. */
export function isCoreKind({ kind, object }: Found, wanted: string): boolean {
  return !String(field(object, "apiVersion")).includes("/") && isKind(kind, wanted);
}

/** Throws on a misspelt kind: skipping such an object would give a false all-clear. */
export function isKind(kind: unknown, wanted: string): boolean {
  if (kind === wanted) return true;
  if (lettersOf(String(kind)) !== lettersOf(wanted)) return false;
  throw new Error(`it has the kind ${JSON.stringify(kind)}, which Kubernetes spells ${wanted}`);
}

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
