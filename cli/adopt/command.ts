import { stringify } from "yaml";
import { readDisks, type Disk } from "./disks";
import { claimOf, clustersOf, planAdoption, type Choices } from "./plan";
import { forEachFile } from "../files/inputs";
import { EXIT, printableLines, printJson, say, type ExitCode, type Format } from "../output";

/** kubectl reads YAML 1.1, in which a namespace called `no` or `0123` is no text unless quoted. */
const QUOTED = {
  defaultStringType: "QUOTE_DOUBLE",
  defaultKeyType: "PLAIN",
  lineWidth: 0,
} as const;

export async function adopt(
  paths: string[],
  options: Choices & { output: Format },
): Promise<ExitCode> {
  const perFile: Disk[][] = [];
  const errors = await forEachFile(paths, (_file, { text }) => void perFile.push(readDisks(text)));
  // The file that could not be read may hold a second disk for one of the claims.
  if (errors.length > 0) return EXIT.failed;

  const { adopted, skipped } = planAdoption(perFile.flat(), options);
  const volumes = adopted.map(({ volume }) => volume);
  if (options.output === "json") {
    printJson({
      volumes,
      skipped: skipped.map(({ disk, reason }) => ({ disk: disk.name, reason })),
    });
  } else {
    const documents = volumes.map((volume) => stringify(volume, QUOTED));
    process.stdout.write(printableLines(documents.join("---\n")));
  }

  for (const { disk, reason } of skipped) say(`Skipped ${disk.name}: ${reason}.`);
  const clusters = clustersOf(adopted.map(({ disk }) => disk));
  if (clusters.length > 1) {
    say(`warning: these disks come from ${clusters.join(" and ")}. Choose with --from-cluster.`);
  }
  const advice = volumes.length > 0 ? " Apply the volumes before you create their claims." : "";
  say(`${volumes.length} of ${volumes.length + skipped.length} disks have a volume.${advice}`);
  const isMissed = skipped.some(({ disk }) => options.disk || claimOf(disk));
  return isMissed ? EXIT.found : EXIT.clean;
}
