import { parseQuantity } from "../../../core/quantity";
import { REGIONAL } from "../../../core/requirements";
import { connectionFlags, type ClusterOptions } from "../../read/api";
import { nameOf } from "../../model/azure-disk";
import { EXIT, printTable, say, type ExitCode } from "../../output/print";
import { printResult, type Format } from "../../output/result";
import { assess, type Assessment, type Disk } from "./assess";
import { RISKS, type Risk } from "./flags";
import { NEXT_STEPS } from "./next-steps";
import { readCluster } from "./read-cluster";
import { readFiles } from "./read-files";

interface Options extends ClusterOptions {
  output: Format;
  namespace?: string;
  allNamespaces?: boolean;
  filename?: string[];
  failOn?: Risk[];
}

const HEADING = ["VOLUME", "CLAIM", "SIZE", "SKU", "ZONES", "RESOURCE GROUP", "RECLAIM", "RISKS"];

export async function audit(options: Options): Promise<ExitCode> {
  const namespace = options.allNamespaces ? undefined : options.namespace;
  const objects = await (options.filename
    ? readFiles(options.filename)
    : readCluster(options, namespace));
  if (!objects) return EXIT.failed;
  const assessment = assess(objects, namespace);
  const disks = assessment.disks.toSorted(byClaim);

  printResult(options.output, { disks: disks.map(jsonOf) }, () =>
    printTable(HEADING, disks.map(cellsOf)),
  );
  for (const gap of objects.gaps) say(`note: ${gap}`);
  for (const { metadata, spec, status } of assessment.withoutVolume) {
    const claim = `${nameOf(metadata)} (${status.phase ?? "no phase"})`;
    say(`note: the claim ${claim} names the volume ${spec.volumeName}, which was not found`);
  }
  say(totalsOf(disks, namespace));
  for (const [risk, affected] of byRisk(disks)) {
    const [first, ...rest] = NEXT_STEPS[risk](affected, {
      namespace,
      flags: connectionFlags(options),
    });
    for (const line of ["", `${risk}: ${first}`, ...rest.map((more) => `  ${more}`)]) say(line);
  }
  return exitCodeOf(assessment, options.failOn ?? RISKS);
}

/** A script that asks before a deletion must not get 0 while a risk is undecided. */
function exitCodeOf({ disks, withoutVolume }: Assessment, failOn: readonly Risk[]): ExitCode {
  const counts = (risk: Risk): boolean => failOn.includes(risk);
  if (disks.some(({ risks }) => risks.some(counts))) return EXIT.found;
  const isUndecided = disks.some(({ undecided }) => undecided.some(counts));
  return isUndecided || withoutVolume.length > 0 ? EXIT.failed : EXIT.clean;
}

/** data-db-2 comes before data-db-10. */
const { compare } = new Intl.Collator("en", { numeric: true });
const byClaim = (one: Disk, other: Disk): number =>
  compare(one.claimName ?? "", other.claimName ?? "");

function byRisk(disks: Disk[]): [Risk, Disk[]][] {
  return RISKS.flatMap((risk) => {
    const affected = disks.filter(({ risks }) => risks.includes(risk));
    return affected.length > 0 ? [[risk, affected]] : [];
  });
}

function totalsOf(disks: Disk[], namespace?: string): string {
  const bytes = disks.reduce(
    (sum, { volume }) => sum + (parseQuantity(volume.spec.capacity?.storage) || 0),
    0,
  );
  const atRisk = disks.filter(({ risks }) => risks.length > 0).length;
  const kept = disks.filter(({ isKept }) => isKept).length;
  const counts = byRisk(disks).map(([risk, affected]) => `${affected.length} ${risk}`);
  return [
    `Azure disks${namespace ? ` in the namespace ${namespace}` : ""}: ${disks.length}`,
    `, with ${Math.round(bytes / 2 ** 30)} GiB. At risk: ${atRisk}`,
    counts.length > 0 ? ` (${counts.join(", ")}).` : ".",
    kept > 0 ? ` Kept by migrate: ${kept}.` : "",
  ].join("");
}

const jsonOf = ({ volume, ...disk }: Disk): object => ({
  volume: volume.metadata.name,
  claim: disk.claimName ?? null,
  size: volume.spec.capacity?.storage ?? null,
  sku: disk.sku ?? null,
  zones: disk.zones ?? null,
  resourceGroup: disk.group?.name ?? null,
  reclaimPolicy: volume.spec.persistentVolumeReclaimPolicy,
  kept: disk.isKept,
  risks: disk.risks,
});

const cellsOf = ({ volume, ...disk }: Disk): string[] => [
  volume.metadata.name,
  disk.claimName ?? "",
  volume.spec.capacity?.storage ?? "<unknown>",
  disk.sku ?? "<unknown>",
  zonesCell(disk.zones),
  disk.group?.name ?? "<unknown>",
  volume.spec.persistentVolumeReclaimPolicy,
  disk.isKept ? "<kept by migrate>" : disk.risks.join(),
];

function zonesCell(zones?: string[]): string {
  if (!zones) return "<any>";
  const numbers = zones.filter((zone) => zone !== REGIONAL).map((zone) => zone.split("-").at(-1));
  return numbers.sort().join() || "<regional>";
}
