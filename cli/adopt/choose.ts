// Which of a claim's disks has its data. Where the files do not show that, none is chosen.
import { migrationOf } from "../migrate/marks";
import { clustersOf, isAmong, type Candidate } from "./candidates";
import type { Claim } from "./saved";

export interface Choice {
  chosen?: Candidate;
  /** Why the other disks are skipped. */
  reason: string;
  /** Set if the claim needs none of them. */
  isUnneeded?: boolean;
}

export interface Contest {
  /** As NAMESPACE/NAME. */
  claim: string;
  saved?: Claim;
  candidates: Candidate[];
  /** Set if the saved claim had a volume that is no Azure disk. */
  hasOtherKind: boolean;
}

const WAY_BACK = "It stays in Azure, and --prefer gives it to the claim";

export function choose(contest: Contest, prefer?: string[]): Choice {
  const { claim, saved, candidates } = contest;
  const [preferred, second] = candidates.filter((candidate) => isAmong(prefer, candidate));
  if (second) throw new Error(`--prefer names two disks of the claim ${claim}. Give only one`);
  if (preferred) return given(claim, preferred);
  if (saved && isTemporary(saved)) {
    return { reason: `its claim ${claim} is a temporary one`, isUnneeded: true };
  }
  if (contest.hasOtherKind) {
    return { reason: `its claim ${claim} has a volume of another kind`, isUnneeded: true };
  }
  const holder = holderOf(contest);
  if (!holder) return withoutHolder(contest);
  const newer = candidates.filter((other) => mayHaveReplaced(holder, other));
  return newer.length > 0 ? rivalry(claim, [holder, ...newer]) : given(claim, holder);
}

const given = (claim: string, chosen: Candidate): Choice => ({
  chosen,
  reason: `its claim ${claim} has the disk ${chosen.name}. ${WAY_BACK}`,
});

/** Of a generic ephemeral volume, whose new pod would not start beside it, or of `migrate`. */
function isTemporary(claim: Claim): boolean {
  const { name, ownerReferences = [] } = claim.metadata;
  const isEphemeral = ownerReferences.some(
    (owner) => owner.kind === "Pod" && owner.controller && name.startsWith(`${owner.name}-`),
  );
  return isEphemeral || migrationOf(claim) !== undefined;
}

const phaseOf = ({ saved }: Candidate): string | undefined => saved?.status?.phase;
const isReleased = (candidate: Candidate): boolean =>
  phaseOf(candidate) === "Released" || phaseOf(candidate) === "Failed";

/** The disk that the claim had, or was about to get, when the objects were saved. */
function holderOf({ saved, candidates }: Contest): Candidate | undefined {
  const named = saved?.spec.volumeName;
  const holders = candidates.filter((candidate) =>
    named ? candidate.volumeName === named : candidate.saved && !isReleased(candidate),
  );
  const [only, second] = holders;
  if (!second) return only;
  return holders.find((one) => (named ? one.saved : phaseOf(one) === "Bound"));
}

/** Whether the claim may have been given another disk after the save. */
function mayHaveReplaced(holder: Candidate, other: Candidate): boolean {
  if (other.saved || other === holder) return false;
  if (clustersOf([holder, other]).length > 1) return false;
  const since = holder.saved ? holder.saved.metadata.creationTimestamp : holder.listed.created;
  const isOlder = Date.parse(String(other.listed.created)) < Date.parse(String(since));
  return !isOlder;
}

function withoutHolder({ claim, saved, candidates }: Contest): Choice {
  const named = saved?.spec.volumeName;
  if (named && !candidates.some(({ volumeName }) => volumeName === named)) {
    const reason = `its claim ${claim} had the volume ${named}, which is not among these`;
    return { reason: `${reason}. ${WAY_BACK}` };
  }
  if (candidates.some((one) => one.saved && migrationOf(one.saved))) {
    const reason = `its claim ${claim} was saved without a disk, in the middle of a migration or a rollback`;
    return {
      reason: `${reason}: ${describe(candidates)}. Choose the one that it had before with --prefer`,
    };
  }
  if (!saved && candidates.every(isReleased)) {
    const reason = `its claim ${claim} had been deleted, and a new one gets an empty disk`;
    return { reason: `${reason}. ${WAY_BACK}`, isUnneeded: true };
  }
  const [only, second] = candidates;
  if (!only || second) return rivalry(claim, candidates);
  return only.saved
    ? { reason: `it was Released, and its claim ${claim} had no other disk. ${WAY_BACK}` }
    : given(claim, only);
}

const rivalry = (claim: string, rivals: Candidate[]): Choice => ({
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
