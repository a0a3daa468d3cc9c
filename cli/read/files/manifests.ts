import type { Decoded } from "../../../core/encoding";
import { say } from "../../output/print";
import { excludedBy, excludeHint } from "./exclude";
import { forEachFile, STDIN, type FileError } from "./inputs";

export interface ManifestOptions {
  exclude?: string[];
}

/** The files of `check` and `fix`, which are often pointed at a whole repository. */
export async function forEachManifest(
  paths: string[],
  { exclude = [] }: ManifestOptions,
  use: (file: string, content: Decoded) => void,
): Promise<FileError[]> {
  const given = new Set(paths);
  return forEachFile(
    paths,
    (file, content) => {
      if (given.has(file) && !/\S/.test(content.text)) {
        const what = file === STDIN ? "standard input" : file;
        say(`warning: ${what} is empty. Check that the command which writes it succeeded`);
      }
      use(file, content);
    },
    { isExcluded: await excludedBy(exclude), hintFor: excludeHint },
  );
}
