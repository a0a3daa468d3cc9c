// What adopt prints to stderr: what it left out, and what it had to assume.
import { inProse, type Connection } from "../../advice/command";
import { applyAdopted } from "../../advice/operations";
import { qualifiedName } from "../../model/metadata";
import { clustersOf } from "./candidates";
import type { Choices } from "./offer";
import type { Adoption, Plan } from "./plan";

export function reportOn(
  { adopted, skipped, withoutDisk, notDisks, context }: Plan,
  connection: Connection = {},
): string[] {
  const { choices, hasList, hasSave } = context;
  const candidates = adopted.map(({ candidate }) => candidate);
  // A saved volume shows that its disk is this cluster's, whichever made it.
  const clusters = candidates.every(({ saved }) => saved) ? [] : clustersOf(candidates);
  const warnings = [
    ...adopted.flatMap(({ warnings: own = [] }) => own),
    clusters.length > 1 &&
      `these disks come from ${clusters.join(" and ")}. Choose with --from-cluster`,
    notDisks.length > 0 &&
      `these claims had no Azure disk, and are not restored: ${notDisks.join(", ")}`,
    !hasList &&
      "without the output of az disk list, no disk was checked: it may be gone, or still attached",
    ...assumptionsOf(adopted, choices),
    !hasSave &&
      !choices.disk &&
      "only the disks in this list are known. Any other claim, such as one whose disk was deleted with the cluster, gets an empty disk",
    ...withoutDisk.map(
      (claim) =>
        `do not deploy the workload of the claim ${claim} yet: it would start on an empty disk`,
    ),
  ];
  return [
    ...skipped.map(({ disk, reason }) => `Skipped ${disk}: ${reason}.`),
    ...warnings.filter(Boolean).map((warning) => `warning: ${warning}.`),
    `${adopted.length} of ${adopted.length + skipped.length} disks have a volume.${nextStep(adopted, connection)}`,
  ];
}

function nextStep([first]: Adoption[], connection: Connection): string {
  if (!first) return "";
  return first.claim
    ? ` Apply the volumes and their claims before you deploy the workloads: ${inProse(applyAdopted("FILE"), connection)}`
    : " Apply the volumes before you create their claims.";
}

function assumptionsOf(adopted: Adoption[], choices: Choices): (string | false)[] {
  const fromTags = adopted.filter(({ candidate }) => !candidate.saved);
  const unsaved = adopted.filter(({ claim, savedClaim }) => claim && !savedClaim);
  return [
    fromTags.length > 0 &&
      `a disk does not record how it was used. Assumed for ${claimsOf(fromTags)}: ${assumedFor(fromTags, choices)}. ` +
        "Where one differed, correct the output before you apply it",
    unsaved.length > 0 &&
      `no claim was saved for ${claimsOf(unsaved)}. Each asks for its disk's size and has no labels or annotations, ` +
        "so Helm takes it only with --take-ownership",
    adopted.some(({ claim }) => !claim) &&
      "a new claim that asks for more than its disk has, or for other modes, passes the volume over " +
        "and gets an empty disk. --claims rules that out",
  ];
}

function assumedFor(fromTags: Adoption[], choices: Choices): string {
  const lacksModes = fromTags.some(({ savedClaim }) => !savedClaim);
  const assumed = [
    lacksModes && !choices.accessMode && "the access mode ReadWriteOnce",
    lacksModes && !choices.volumeMode && "the volume mode Filesystem",
    !choices.fsType && "the file system ext4",
    "no mount options",
  ];
  return assumed.filter(Boolean).join(", ");
}

function claimsOf(adopted: Adoption[]): string {
  const names = adopted.flatMap(({ candidate: { claim } }) => (claim ? qualifiedName(claim) : []));
  return names.length > 3 ? `${names.length} claims` : names.join(", ");
}
