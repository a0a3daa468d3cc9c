// Azure's own list of disks.
import { field } from "../../core";
import { parseDisk, type ListedDisk } from "../model/listed-disk";
import { forEachFile } from "./files/inputs";
import { documentsOfOutput, withRemedy } from "./files/objects";

export const LIST_COMMAND = "az disk list --resource-group GROUP -o json";

/** Azure's REST API and PowerShell's ConvertTo-Json wrap a list in `value`. */
export function unwrapped(document: unknown): unknown {
  if (field(document, "nextLink")) throw new Error("it is one page of a longer list");
  return field(document, "kind") ? document : (field(document, "value") ?? document);
}

/** The files of --disks. */
export async function readDiskLists(paths: string[] = []): Promise<ListedDisk[]> {
  const perFile: ListedDisk[][] = [];
  const errors = await forEachFile(paths, (_file, { text }) => {
    perFile.push(
      withRemedy(`Use the whole output of ${LIST_COMMAND}`, () =>
        documentsOfOutput(text).flatMap(unwrapped).map(parseDisk),
      ),
    );
  });
  if (errors.length > 0) throw new Error("the list of --disks could not be read");
  return perFile.flat();
}
