// Which of a claim's disks has its data. Where the files do not show that, none is chosen.
import type { Claim } from "../../model/claim";
import { migrationOf } from "../../model/marks";
import { isReleased } from "../../model/volume";
import { clustersOf, isAmong, type Candidate } from "./candidates";

export interface Choice {
  chosen?: Candidate;
  /** Why the other disks are skipped. */
  reason: string;
  /** Set if the claim needs none of them. */
  isUnneeded?: boolean;
}

/** A claim, and the disks that may hold its data. */
export interface ClaimWithDisks {
  /** As NAMESPACE/NAME. */
  claim: string;
  saved?: Claim;
  candidates: Candidate[];
  /** Set if the saved claim had a volume that is no Azure disk. */
  hasOtherKind: boolean;
}

const PREFER_HINT = "It stays in Azure, and --prefer gives it to the claim";

export function choose(claimWithDisks: ClaimWithDisks, prefer?: string[]): Choice {
  const { claim, saved, candidates } = claimWithDisks;
  const [preferred, second] = candidates.filter((candidate) => isAmong(prefer, candidate));
  if (second) throw new Error(`--prefer names two disks of the claim ${claim}. Give only one`);
  if (preferred) return chosenFor(claim, preferred);
  if (saved && isTemporary(saved)) {
    return { reason: `its claim ${claim} is a temporary one`, isUnneeded: true };
  }
  if (claimWithDisks.hasOtherKind) {
    return { reason: `its claim ${claim} has a volume of another kind`, isUnneeded: true };
  }
  const current = diskAtSave(claimWithDisks);
  if (!current) return chooseWithoutSavedDisk(claimWithDisks);
  const newer = candidates.filter((other) => mayHaveReplaced(current, other));
  return newer.length > 0 ? ambiguous(claim, [current, ...newer]) : chosenFor(claim, current);
}

const chosenFor = (claim: string, chosen: Candidate): Choice => ({
  chosen,
  reason: `its claim ${claim} has the disk ${chosen.name}. ${PREFER_HINT}`,
});

/** A claim of `migrate`, or of an ephemeral volume: a new pod would not start while that exists. */
function isTemporary(claim: Claim): boolean {
  const { name, ownerReferences } = claim.metadata;
  const isEphemeral = ownerReferences.some(
    (owner) => owner.kind === "Pod" && owner.controller && name.startsWith(`${owner.name}-`),
  );
  return isEphemeral || migrationOf(claim) !== undefined;
}

const phaseOf = ({ saved }: Candidate): string | undefined => saved?.status.phase;
const wasReleased = (candidate: Candidate): boolean =>
  !!candidate.saved && isReleased(candidate.saved);

/** The disk that the claim had, or was about to get, when the objects were saved. */
function diskAtSave({ saved, candidates }: ClaimWithDisks): Candidate | undefined {
  const named = saved?.spec.volumeName;
  const matching = candidates.filter((candidate) =>
    named ? candidate.volumeName === named : candidate.saved && !wasReleased(candidate),
  );
  const [only, second] = matching;
  if (!second) return only;
  return matching.find((one) => (named ? one.saved : phaseOf(one) === "Bound"));
}

/** Whether the claim may have been given another disk after the save. */
function mayHaveReplaced(current: Candidate, other: Candidate): boolean {
  if (other.saved || other === current) return false;
  if (clustersOf([current, other]).length > 1) return false;
  const since = current.saved ? current.saved.metadata.creationTimestamp : current.listed.created;
  const isOlder = Date.parse(String(other.listed.created)) < Date.parse(String(since));
  return !isOlder;
}

function chooseWithoutSavedDisk({ claim, saved, candidates }: ClaimWithDisks): Choice {
  const named = saved?.spec.volumeName;
  if (named && !candidates.some(({ volumeName }) => volumeName === named)) {
    const reason = `its claim ${claim} had the volume ${named}, which is not among these`;
    return { reason: `${reason}. ${PREFER_HINT}` };
  }
  if (candidates.some((one) => one.saved && migrationOf(one.saved))) {
    const reason = `its claim ${claim} was saved without a disk, in the middle of a migration or a rollback`;
    return {
      reason: `${reason}: ${describe(candidates)}. Choose the one that it had before with --prefer`,
    };
  }
  if (!saved && candidates.every(wasReleased)) {
    const reason = `its claim ${claim} had been deleted, and a new one gets an empty disk`;
    return { reason: `${reason}. ${PREFER_HINT}`, isUnneeded: true };
  }
  const [only, second] = candidates;
  if (!only || second) return ambiguous(claim, candidates);
  return only.saved
    ? { reason: `it was Released, and its claim ${claim} had no other disk. ${PREFER_HINT}` }
    : chosenFor(claim, only);
}

const ambiguous = (claim: string, rivals: Candidate[]): Choice => ({
  reason:
    `${rivals.length} disks were made for the claim ${claim}: ${describe(rivals)}. ` +
    "Choose one with --prefer, or take it alone with --disk",
});

export function describe(rivals: Candidate[]): string {
  const shown = rivals.slice(0, 10);
  const namesDiffer = new Set(shown.map(({ name }) => name.toLowerCase())).size === shown.length;
  const described = shown.map((rival) => {
    const facts = factsOf(rival).filter(Boolean).join(", ");
    return `${namesDiffer ? rival.name : rival.id} (${facts})`;
  });
  return described.join(", ");
}

function factsOf(candidate: Candidate): (string | undefined)[] {
  const { saved, listed } = candidate;
  const created = listed?.created ?? saved?.metadata.creationTimestamp;
  const phase = phaseOf(candidate);
  const fromList = listed && [
    `${listed.gibibytes} GiB`,
    listed.sku,
    listed.tagged.cluster && `cluster ${listed.tagged.cluster}`,
    listed.attachedTo && "attached",
  ];
  return [created && `created ${created}`, ...(fromList ?? []), phase && `${phase} in the save`];
}
