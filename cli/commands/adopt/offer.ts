// The volume for a chosen disk, or the reason why there can be none.
import { CLUSTER_TAG } from "../../../core/disk-tags";
import { parseQuantity } from "../../../core/quantity";
import { groupOf, nameOf, type ClaimName } from "../../model/azure-disk";
import { isAmong, type Candidate, type Selection } from "./candidates";
import type { Disk } from "../../model/listed-disk";
import { stateProblem, tagProblem, usageProblem } from "./problems";
import { restoredVolume } from "./restore";
import type { Claim, Volume } from "./saved";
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

export type Offer = { volume: Volume; warning?: string } | { problem: string };

export function offerFor(
  candidate: Candidate,
  claim: { name: ClaimName; saved?: Claim },
  context: Context,
): Offer {
  const { saved, listed, id } = candidate;
  if (!saved) return fromList(candidate, listed, claim, context);
  if (listed) return fromSave(saved, listed, claim.name);
  if (!context.hasList)
    return { volume: restoredVolume(saved, claim.name, saved.spec.capacity.storage) };
  const group = groupOf(id)?.name ?? "GROUP";
  return {
    problem:
      `it is not in the disk list, so it is gone, or its resource group ${group} was not listed. ` +
      "If that group still exists, give its list too",
  };
}

function fromSave(saved: Volume, listed: Disk, claim: ClaimName): Offer {
  const problem = stateProblem(listed);
  if (problem) return { problem };
  const [before, now] = [saved.spec.capacity.storage, `${listed.gibibytes}Gi`];
  // The driver rounds a size up to whole GiB.
  const growth = listed.gibibytes - Math.ceil(parseQuantity(before) / 2 ** 30);
  const volume = restoredVolume(saved, claim, growth > 0 ? now : before);
  if (growth === 0) return { volume };
  const consequence =
    growth > 0
      ? "Its volume gets the new size"
      : "No disk shrinks, so check that the list is the newer, and that this is the same disk";
  return {
    volume,
    warning: `${listed.name} has ${now}, and had ${before} when ${nameOf(claim)} was saved. ${consequence}`,
  };
}

function fromList(
  candidate: Candidate,
  disk: Disk,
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
