// Decides each disk's risks. It says "cannot tell" where the objects do not show one.
import { decideMerge } from "../../../core";
import { ZONE_LABEL } from "../../../core/labels";
import { requirementsOf } from "../../../core/requirements";
import { belongTogether } from "../../model/binding";
import type { Disk } from "../../model/disk";
import { affinityOf, isReleased, isRetained } from "../../model/volume";

export const RISKS = [
  "zonal",
  "dies-with-cluster",
  "split",
  "unclaimed",
  "terminating",
  "held",
  "unknown",
] as const;
export type Risk = (typeof RISKS)[number];

export interface Assessed {
  disk: Disk;
  risks: Risk[];
  /** The risks that the objects neither show nor rule out. */
  undecided: Risk[];
}

/** Undefined: cannot tell. */
type Answer = boolean | undefined;

export function assess(disk: Disk, areClaimsKnown: boolean): Assessed {
  if (disk.isKept && !isAboutToGo(disk)) return { disk, risks: [], undecided: [] };
  // What an operation has deleted or parted on purpose is for that operation to put right.
  const isAtRest = !disk.unfinished;
  const answers: Record<Exclude<Risk, "unknown">, Answer> = {
    zonal: disk.isZonal,
    "dies-with-cluster": disk.diesWithCluster,
    split: isAtRest && decideMerge(disk.volume).verdict === "split",
    unclaimed: isAtRest ? isUnclaimed(disk, areClaimsKnown) : hasLostClaimInRepair(disk),
    terminating: isAboutToGo(disk) || (isAtRest && isTerminating(disk)),
    held: !isAtRest,
  };
  const undecided = RISKS.filter((risk) => risk !== "unknown" && answers[risk] === undefined);
  const risks = RISKS.filter((risk) => (risk === "unknown" ? undecided.length > 0 : answers[risk]));
  return { disk, risks, undecided };
}

/** Any of its volumes that goes on Delete takes the disk along. No operation lets that happen on purpose. */
const isAboutToGo = ({ volume, volumes, losingClaim }: Disk): boolean =>
  volumes.some(
    (each) =>
      !isRetained(each) &&
      (losingClaim.includes(each) ||
        (each !== volume && (isReleased(each) || !!each.metadata.deletionTimestamp))),
  );

const isTerminating = ({ volume, losingClaim }: Disk): boolean =>
  !!volume.metadata.deletionTimestamp || losingClaim.includes(volume);

/** A repair never deletes a claim, so it cannot bring one back. Under its hold nobody can. */
const hasLostClaimInRepair = ({ volume, unfinished }: Disk): boolean =>
  unfinished?.kind === "repair" && !unfinished.hold && isReleased(volume);

function isUnclaimed({ volume, claimKey, claim }: Disk, areClaimsKnown: boolean): Answer {
  if (!claimKey) return false;
  if (isReleased(volume)) return true;
  if (claim) return !belongTogether(volume, claim);
  if (volume.status.phase === "Bound") return false;
  return areClaimsKnown ? true : undefined;
}

/** The zones that the disk can be used in. Undefined for any. */
export function zonesOf({ volume, zone }: Disk): string[] | undefined {
  if (zone) return [zone];
  const zones = new Set<string>();
  for (const { matchExpressions } of affinityOf(volume)) {
    const allowed = requirementsOf(matchExpressions).get(ZONE_LABEL);
    if (!allowed || allowed.isComplement) return undefined;
    for (const each of allowed.values) zones.add(each);
  }
  return zones.size > 0 ? [...zones] : undefined;
}
