import { inProse } from "../../advice/command";
import { nameClaimInTags } from "../../advice/volumes";
import { mayProvisionDisks, STORAGE_PROVISIONER, type Claim } from "../../model/claim";
import { qualifiedName } from "../../model/metadata";
import { isName } from "../../model/names";
import { diskIdOf, type Volume } from "../../model/volume";
import { candidatesIn, claimOf, select, type Candidate } from "./candidates";
import { choose, describe, type ClaimWithDisks } from "./choose";
import { SAVE_COMMAND, type Inputs } from "./inputs";
import { offerFor, type Choices, type Context } from "./offer";
import { claimFor } from "./restore";
import type { Manifest } from "./saved";

export interface Adoption {
  candidate: Candidate;
  volume: Manifest<Volume>;
  /** Unless only volumes were asked for. */
  claim?: Manifest<Claim>;
  savedClaim?: Claim;
  warnings?: string[];
}

export interface Plan {
  context: Context;
  adopted: Adoption[];
  skipped: { disk: string; reason: string }[];
  /** The claims that would get an empty disk in place of their own. */
  withoutDisk: string[];
  /** Saved claims that had a volume of another kind. */
  notDisks: string[];
  /** Whether the plan has all that the claims need, and all that --disk named. */
  isComplete: boolean;
}

/** Gives each claim its disk, or the reason why that would be a guess. */
export function planAdoption(inputs: Inputs, choices: Choices): Plan {
  if (choices.storageClass !== undefined && !isName(choices.storageClass)) {
    throw new Error("--storage-class takes the name of a storage class, such as premium-zrs");
  }
  const candidates = select(candidatesIn(inputs), choices);
  const context = {
    choices,
    hasList: inputs.disks !== undefined,
    hasSave: inputs.volumes.length + inputs.claims.length > 0,
  };
  const claimsToRestore = claimsWithDisks(inputs, candidates, choices);
  if (choices.namespace && claimsToRestore.length === 0) {
    throw new Error(`no disk or claim is of the namespace ${choices.namespace}. Check its name`);
  }
  const outcomes = withoutClashes(
    claimsToRestore.map((claimWithDisks) => planClaim(claimWithDisks, context)),
  );
  const adopted = outcomes.flatMap(({ adoption }) => adoption ?? []);
  const unowned = candidates.filter(({ claim }) => !claim);
  const withoutDisk = outcomes.filter(({ isMissed }) => isMissed).map(({ claim }) => claim);
  return {
    context,
    adopted,
    skipped: [
      ...unowned.map(({ id, name, saved }) => ({
        disk: name,
        reason: saved
          ? "its saved volume has no claim"
          : `its tags name no claim${choices.disk ? `. Name one, and list the disks again: ${inProse(nameClaimInTags(id), {})}` : ""}`,
      })),
      ...outcomes.flatMap(({ skipped }) => skipped),
    ],
    withoutDisk,
    notDisks: claimsToRestore.filter(({ hasOtherKind }) => hasOtherKind).map(({ claim }) => claim),
    isComplete: withoutDisk.length === 0 && (!choices.disk || adopted.length === candidates.length),
  };
}

/** Each claim that has a disk among the candidates, or had a volume when it was saved. */
function claimsWithDisks(
  inputs: Inputs,
  candidates: Candidate[],
  choices: Choices,
): ClaimWithDisks[] {
  const byClaim = Map.groupBy(candidates, claimOf);
  const volumes = new Map(inputs.volumes.map((volume) => [volume.metadata.name, volume]));
  const claims = new Map(inputs.claims.map((claim) => [qualifiedName(claim.metadata), claim]));
  const { disk, namespace } = choices;
  const bound = (disk ? [] : inputs.claims).filter(
    ({ metadata, spec }) => spec.volumeName && (!namespace || metadata.namespace === namespace),
  );
  const names = new Set([
    ...byClaim.keys(),
    ...bound.map(({ metadata }) => qualifiedName(metadata)),
  ]);
  return [...names].flatMap((claim) => {
    if (!claim) return [];
    const saved = claims.get(claim);
    const named = saved?.spec.volumeName;
    const hasOtherKind = !!named && !mayBeOfDisk(saved, volumes.get(named));
    return { claim, saved, candidates: byClaim.get(claim) ?? [], hasOtherKind };
  });
}

function mayBeOfDisk({ metadata }: Claim, volume?: Volume): boolean {
  if (volume) return diskIdOf(volume) !== undefined;
  return mayProvisionDisks(metadata.annotations?.[STORAGE_PROVISIONER]);
}

interface Outcome {
  claim: string;
  adoption?: Adoption;
  skipped: Plan["skipped"];
  isMissed: boolean;
}

function planClaim(claimWithDisks: ClaimWithDisks, context: Context): Outcome {
  const { claim, saved, candidates } = claimWithDisks;
  const { chosen, reason, isUnneeded } = choose(claimWithDisks, context.choices.prefer);
  const others = candidates.filter((other) => other !== chosen);
  const skipped = others.map(({ name }) => ({ disk: name, reason }));
  if (!chosen?.claim) {
    const lost = candidates.length === 0 && !isUnneeded ? [lostVolumeOf(claimWithDisks)] : [];
    return { claim, skipped: [...skipped, ...lost], isMissed: !isUnneeded };
  }
  const offer = offerFor(chosen, { name: chosen.claim, saved }, context);
  if ("problem" in offer) {
    return {
      claim,
      skipped: [{ disk: chosen.name, reason: offer.problem }, ...skipped],
      isMissed: true,
    };
  }
  const wantsClaim = context.hasSave || context.choices.claims;
  const adoption = {
    ...offer,
    candidate: chosen,
    claim: wantsClaim ? claimFor(offer.volume, chosen.claim, saved) : undefined,
    savedClaim: saved,
  };
  return { claim, adoption, skipped, isMissed: false };
}

const lostVolumeOf = ({ claim, saved }: ClaimWithDisks): Plan["skipped"][number] => ({
  disk: saved?.spec.volumeName ?? "",
  reason: `the files have no such volume for the claim ${claim}. Give the whole output of ${SAVE_COMMAND}, and the disk list`,
});

/** A disk's tags are copied with it, so two disks may name one volume. */
function withoutClashes(outcomes: Outcome[]): Outcome[] {
  const chosen = outcomes.flatMap(({ adoption }) => adoption?.candidate ?? []);
  const byVolume = Map.groupBy(chosen, ({ volumeName }) => volumeName);
  return outcomes.map((outcome) => {
    const own = outcome.adoption?.candidate;
    const rivals = byVolume.get(own?.volumeName ?? "") ?? [];
    if (!own || rivals.length < 2) return outcome;
    const reason = `${rivals.length} disks were made for the volume ${own.volumeName}: ${describe(rivals)}. Choose one with --disk`;
    return {
      claim: outcome.claim,
      skipped: [{ disk: own.name, reason }, ...outcome.skipped],
      isMissed: true,
    };
  });
}
