// Files that kubectl wrote, as a source of objects.
import { field } from "../../core";
import { KINDS, type Resource } from "../model/snapshot";
import { forEachFile } from "./files/inputs";
import {
  documentsOfOutput,
  isOfResource,
  isSpelling,
  objectsIn,
  parseObject,
  withRemedy,
  type Found,
} from "./files/objects";
import type { Source } from "./source";

export const dumpCommandFor = (resources: Resource[]): string[] => [
  "kubectl",
  "get",
  resources.join(),
  "-A",
  "-o",
  "json",
];

/** Undefined if a file could not be read, which has then been reported. */
export async function readDump(
  paths: string[],
  resources: Resource[],
): Promise<Source | undefined> {
  const command = dumpCommandFor(resources).join(" ");
  const perFile: Found[][] = [];
  const errors = await forEachFile(paths, (_file, { text }) => {
    perFile.push(
      withRemedy(`Use the output of ${command}`, () => objectsIn(documentsOfOutput(text))),
    );
  });
  return errors.length > 0 ? undefined : dumpSource(perFile.flat(), command);
}

export function dumpSource(found: Found[], dumpCommand: string): Source {
  const byKind = [...Map.groupBy(found, ({ kind }) => kind)];
  const namespaces = (): unknown[] =>
    found.flatMap(({ kind, object }) => [
      field(field(object, "metadata"), kind === "Namespace" ? "name" : "namespace"),
      field(field(field(object, "spec"), "claimRef"), "namespace"),
    ]);
  return {
    dumpCommand,
    async list(resource, { namespace } = {}) {
      const { kind, type, isNamespaced } = KINDS[resource];
      const isWanted = ({ object }: Found): boolean =>
        !isNamespaced ||
        namespace === undefined ||
        resource === "events" ||
        (field(field(object, "metadata"), "namespace") ?? "default") === namespace;
      return withRemedy(`Use the output of ${dumpCommand}`, () =>
        byKind
          .flatMap(([written, all]) => (isSpelling(written, kind) ? all : []))
          .filter((each) => isOfResource(each, resource) && isWanted(each))
          .map((each) => parseObject(each, type)),
      );
    },
    hasNamespace: async (name) => namespaces().includes(name) || undefined,
  };
}
