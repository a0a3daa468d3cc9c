// The volume for a chosen disk, or the reason why there can be none.
import { CLUSTER_TAG } from "../../../core/disk-tags";
import { parseQuantity } from "../../../core/quantity";
import type { Claim, ClaimName } from "../../model/claim";
import { groupIn } from "../../model/disk";
import type { ListedDisk } from "../../model/listed-disk";
import { keyOf, qualifiedName } from "../../model/metadata";
import type { Volume } from "../../model/volume";
import { isAmong, type Candidate, type Selection } from "./candidates";
import { corrected } from "./corrections";
import { stateProblem, tagProblem, usageProblem } from "./problems";
import { restoredVolume } from "./restore";
import { capacityOf, type Manifest } from "./saved";
import { volumeFor, type Usage } from "./volume";

export interface Choices extends Selection {
  claims?: boolean;
  storageClass?: string;
  accessMode?: string;
  volumeMode?: string;
  fsType?: string;
}

export interface Context {
  choices: Choices;
  hasList: boolean;
  hasSave: boolean;
}

export type Offer = { volume: Manifest<Volume>; warnings?: string[] } | { problem: string };

export function offerFor(
  candidate: Candidate,
  claim: { name: ClaimName; saved?: Claim },
  context: Context,
): Offer {
  const { saved, listed, id } = candidate;
  if (!saved) return fromList(candidate, listed, claim, context);
  if (listed) return fromSave(saved, listed, claim.name);
  if (!context.hasList) return restored(saved, claim.name, capacityOf(saved));
  const group = groupIn(id)?.name ?? "GROUP";
  return {
    problem:
      `it is not in the disk list, so it is gone, or its resource group ${group} was not listed. ` +
      "If that group still exists, give its list too",
  };
}

function restored(
  saved: Volume,
  claim: ClaimName,
  storage: string,
  listed?: ListedDisk,
): { volume: Manifest<Volume>; warnings: string[] } {
  const { volume, changes } = corrected(saved, listed);
  return {
    volume: restoredVolume(volume, claim, storage),
    warnings: changes.map((change) => `the volume ${keyOf(saved)} gets ${change}`),
  };
}

function fromSave(saved: Volume, listed: ListedDisk, claim: ClaimName): Offer {
  const problem = stateProblem(listed);
  if (problem) return { problem };
  const [before, now] = [capacityOf(saved), `${listed.gibibytes}Gi`];
  // The driver rounds a size up to whole GiB.
  const growth = listed.gibibytes - Math.ceil(parseQuantity(before) / 2 ** 30);
  const { volume, warnings } = restored(saved, claim, growth > 0 ? now : before, listed);
  if (growth === 0) return { volume, warnings };
  const consequence =
    growth > 0
      ? "Its volume gets the new size"
      : "No disk shrinks, so check that the list is the newer, and that this is the same disk";
  const ofSize = `${listed.name} has ${now}, and had ${before} when ${qualifiedName(claim)} was saved. ${consequence}`;
  return { volume, warnings: [...warnings, ofSize] };
}

function fromList(
  candidate: Candidate,
  disk: ListedDisk,
  claim: { name: ClaimName; saved?: Claim },
  context: Context,
): Offer {
  const { choices } = context;
  const usage = usageOf(choices, claim.saved);
  const names = {
    volume: candidate.volumeName,
    namespace: claim.name.namespace,
    claim: claim.name.name,
    storageClass:
      claim.saved?.spec.storageClassName ?? disk.tagged.storageClass ?? choices.storageClass,
  };
  const problem =
    tagProblem(names) ??
    stateProblem(disk) ??
    (claim.saved?.spec.volumeName === names.volume
      ? undefined
      : originProblem(candidate, context)) ??
    usageProblem(disk, names, usage);
  return problem ? { problem } : { volume: volumeFor(disk, names, usage) };
}

function usageOf({ accessMode, volumeMode, fsType }: Choices, saved?: Claim): Usage {
  if (saved)
    return { accessModes: saved.spec.accessModes, volumeMode: saved.spec.volumeMode, fsType };
  return { accessModes: accessMode ? [accessMode] : undefined, volumeMode, fsType };
}

/** Only its tags say that this disk belongs to the cluster. */
function originProblem(candidate: Candidate, { choices, hasSave }: Context): string | undefined {
  if (isAmong(choices.prefer, candidate) || isAmong(choices.disk, candidate)) return undefined;
  if (choices.fromCluster !== undefined && !candidate.listed?.tagged.cluster) {
    return `it has no tag ${CLUSTER_TAG}, so it may be another cluster's. If it is from ${choices.fromCluster}, name it with --prefer`;
  }
  return hasSave && !choices.claims
    ? "its volume is not in the save, so it was made later, had been released, or is another cluster's. To restore it from its tags, name it with --prefer or give --claims"
    : undefined;
}
