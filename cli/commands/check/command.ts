import { EXIT, printTable, say, type ExitCode } from "../../output/print";
import { printResult, type Format } from "../../output/result";
import { readDocuments } from "../../read/files/documents";
import { forEachManifest, type ManifestOptions } from "../../read/files/manifests";
import { withoutWarnings } from "../../read/files/objects";
import { verdictsOf, type Verdict } from "../../read/files/volumes";

export async function check(
  paths: string[],
  options: ManifestOptions & { output: Format },
): Promise<ExitCode> {
  const perFile: Verdict[][] = [];
  const errors = await forEachManifest(paths, options, (file, { text }) => {
    perFile.push(verdictsOf(file, readDocuments(withoutWarnings(text))));
  });
  const volumes = perFile.flat();

  printResult(options.output, { volumes, errors }, () => {
    const rows = volumes.map(({ name, verdict, reason, file }) => [name, verdict, reason, file]);
    printTable(["NAME", "VERDICT", "REASON", "FILE"], rows);
  });
  if (errors.length > 0) return EXIT.failed;
  if (volumes.length === 0) say("No PersistentVolume found.");
  return volumes.some(({ verdict }) => verdict === "split") ? EXIT.found : EXIT.clean;
}
