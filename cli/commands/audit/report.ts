// The table, the JSON and the totals.
import { parseQuantity } from "../../../core/quantity";
import type { Disk } from "../../model/disk";
import { keyOf } from "../../model/metadata";
import { REGIONAL } from "../../model/zones";
import { printTable } from "../../output/print";
import { isText, printResult, type Format } from "../../output/result";
import { inWords } from "../../read/scope";
import { RISKS, zonesOf, type Assessed, type Risk } from "./assess";

const HEADING = ["VOLUME", "CLAIM", "SIZE", "SKU", "ZONES", "RESOURCE GROUP", "RECLAIM", "RISKS"];
const WIDE = ["CLASS", "EVIDENCE", "OTHER VOLUMES", "DISK"];

export function printDisks(assessed: Assessed[], output: Format): void {
  const isWide = output === "wide";
  printResult(output, isText(output) ? {} : { disks: assessed.map(jsonOf) }, () =>
    printTable(
      isWide ? [...HEADING, ...WIDE] : HEADING,
      assessed.map((each) => [...cellsOf(each), ...(isWide ? wideCellsOf(each.disk) : [])]),
    ),
  );
}

export function byRisk(assessed: Assessed[]): [Risk, Assessed[]][] {
  return RISKS.flatMap((risk) => {
    const affected = assessed.filter(({ risks }) => risks.includes(risk));
    return affected.length > 0 ? [[risk, affected]] : [];
  });
}

const sizeOf = ({ volume }: Disk): string | undefined => volume.spec.capacity?.storage;
const otherVolumesOf = ({ volumes }: Disk): string[] => volumes.slice(1).map(keyOf);

export function totalsOf(assessed: Assessed[], namespace?: string): string {
  const bytes = assessed.reduce((sum, { disk }) => sum + (parseQuantity(sizeOf(disk)) || 0), 0);
  const atRisk = assessed.filter(({ risks }) => risks.length > 0).length;
  const kept = assessed.filter(({ disk }) => disk.isKept).length;
  const counts = byRisk(assessed).map(([risk, affected]) => `${affected.length} ${risk}`);
  return [
    `Azure disks${namespace ? ` ${inWords(namespace)}` : ""}: ${assessed.length}`,
    `, with ${Math.round(bytes / 2 ** 30)} GiB. At risk: ${atRisk}`,
    counts.length > 0 ? ` (${counts.join(", ")}).` : ".",
    kept > 0 ? ` Kept by migrate: ${kept}.` : "",
  ].join("");
}

const jsonOf = ({ disk, risks }: Assessed): object => ({
  volume: keyOf(disk.volume),
  claim: disk.claimKey ?? null,
  size: sizeOf(disk) ?? null,
  sku: disk.sku ?? null,
  zones: zonesOf(disk) ?? null,
  resourceGroup: disk.group ?? null,
  reclaimPolicy: disk.volume.spec.persistentVolumeReclaimPolicy,
  kept: disk.isKept,
  risks,
  id: disk.id,
  evidence: disk.evidence ?? null,
  otherVolumes: otherVolumesOf(disk),
});

const cellsOf = ({ disk, risks }: Assessed): string[] => [
  keyOf(disk.volume),
  disk.claimKey ?? "",
  sizeOf(disk) ?? "<unknown>",
  disk.sku ?? "<unknown>",
  zonesCell(zonesOf(disk)),
  disk.group ?? "<unknown>",
  disk.volume.spec.persistentVolumeReclaimPolicy,
  disk.isKept ? "<kept by migrate>" : risks.join(),
];

const wideCellsOf = (disk: Disk): string[] => [
  disk.volume.spec.storageClassName ?? "",
  disk.evidence ?? "",
  otherVolumesOf(disk).join(),
  disk.id,
];

function zonesCell(zones?: string[]): string {
  if (!zones) return "<any>";
  const numbers = zones.filter((zone) => zone !== REGIONAL).map((zone) => zone.split("-").at(-1));
  return numbers.sort().join() || "<regional>";
}
