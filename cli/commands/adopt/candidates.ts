// Joins each saved volume with its listed disk, and keeps those that the flags ask for.
import { equalsIgnoringCase } from "../../../core/azure";
import type { ClaimName } from "../../model/claim";
import type { ListedDisk } from "../../model/listed-disk";
import { qualifiedName } from "../../model/metadata";
import { diskIdOf, type Volume } from "../../model/volume";
import type { Inputs } from "./inputs";
import { stateProblem } from "./problems";

export interface Selection {
  /** Both take a disk's name or ID, or its volume's name. */
  disk?: string[];
  prefer?: string[];
  fromCluster?: string;
  namespace?: string;
}

/** A disk that a claim could get. A saved volume overrules the disk's tags, which may be stale. */
export type Candidate = {
  id: string;
  name: string;
  volumeName: string;
  claim?: ClaimName;
} & ({ saved: Volume; listed?: ListedDisk } | { saved?: undefined; listed: ListedDisk });

export const claimOf = ({ claim }: Candidate): string | undefined => claim && qualifiedName(claim);

export const isAmong = (names: string[] = [], { name, id, volumeName }: Candidate): boolean =>
  names.some((given) => [name, id, volumeName].some((own) => equalsIgnoringCase(given, own)));

export function candidatesIn({ disks = [], volumes, claims }: Inputs): Candidate[] {
  const listings = Map.groupBy(disks, ({ id }) => id.toLowerCase());
  // Of two listings of one disk, either may be the newer. So one that shows it in use counts.
  const listingOf = (id: string): ListedDisk | undefined => {
    const all = listings.get(id.toLowerCase());
    return all?.find(stateProblem) ?? all?.at(-1);
  };
  // In manifests, a claim may name its volume while the volume has no claimRef.
  const claimsByVolume = new Map(claims.map(({ metadata, spec }) => [spec.volumeName, metadata]));

  const saved = volumes.flatMap((volume): Candidate[] => {
    const id = diskIdOf(volume);
    if (id === undefined) return [];
    const volumeName = volume.metadata.name;
    const claim = volume.spec.claimRef ?? claimsByVolume.get(volumeName);
    const name = id.slice(id.lastIndexOf("/") + 1);
    return [{ id, name, volumeName, claim, saved: volume, listed: listingOf(id) }];
  });
  const savedIds = new Set(saved.map(({ id }) => id.toLowerCase()));
  const others = [...listings.keys()].filter((id) => !savedIds.has(id));
  return [...saved, ...others.flatMap((id) => listingOf(id) ?? []).map(fromTags)];
}

function fromTags(listed: ListedDisk): Candidate {
  const { id, name, tagged } = listed;
  const { namespace = "", claim = "" } = tagged;
  return {
    id,
    name,
    volumeName: tagged.volume ?? name.toLowerCase().replaceAll("_", "-"),
    claim: namespace || claim ? { namespace, name: claim } : undefined,
    listed,
  };
}

export function select(all: Candidate[], selection: Selection): Candidate[] {
  const { disk: wanted = [], prefer = [], namespace } = selection;
  const inScope = ofCluster(all, selection.fromCluster).filter(
    ({ claim }) => !namespace || claim?.namespace === namespace,
  );
  const absent = wanted.find((name) => !inScope.some((candidate) => isAmong([name], candidate)));
  if (absent !== undefined) {
    throw new Error(`the list has no disk ${absent}. Give --disk a disk's name or its ID`);
  }
  const selected = inScope.filter((candidate) => wanted.length === 0 || isAmong(wanted, candidate));
  for (const name of prefer) checkPreferred(name, selected);
  return selected;
}

/** A disk without the tag may be this cluster's too, so it stays, to be reported. */
function ofCluster(all: Candidate[], cluster?: string): Candidate[] {
  if (cluster === undefined) return all;
  if (!all.some(({ listed }) => equalsIgnoringCase(cluster, listed?.tagged.cluster))) {
    const known = clustersOf(all).join(", ") || "none";
    throw new Error(`no disk is tagged with the cluster ${cluster}. The tags name: ${known}`);
  }
  return all.filter(
    ({ saved, listed, claim }) =>
      saved || equalsIgnoringCase(cluster, listed.tagged.cluster ?? (claim && cluster)),
  );
}

export const clustersOf = (candidates: Candidate[]): string[] => [
  ...new Set(candidates.flatMap(({ listed }) => listed?.tagged.cluster ?? [])),
];

function checkPreferred(name: string, candidates: Candidate[]): void {
  const ids = candidates.filter((one) => one.claim && isAmong([name], one)).map(({ id }) => id);
  if (ids.length === 1) return;
  throw new Error(
    ids.length === 0
      ? `no claim has a disk ${name}. Give --prefer a disk's name or its ID`
      : `${name} is the name of ${ids.join(" and ")}. Give --prefer one of these IDs`,
  );
}
