// The writes of a repair, and how one ends.
import type { Claim } from "../../model/claim";
import type { Volume } from "../../model/volume";
import { claimPath, named, VOLUMES } from "../../read/paths";
import { create, guard, patch, writing, type Request, type Wait, type Write } from "../step";
import { REBIND, replacementFor, restorePatch, retainPatch } from "./changes";
import type { Journal } from "./journal";
import type { StepInput } from "./state";

export interface EndStep {
  kind: "unchanged" | "refused" | "stuck";
  reason: string;
}

export interface RepairWrite extends Write {
  /** It only saves time, so a missing right or an admission rule does not stop the repair. */
  isOptional?: true;
  /** It takes the volume away from its claim. */
  removesVolume?: true;
  /** A dry run that must pass first. */
  trial?: Request;
  /** What to report once it is written, where the next state could no longer tell. */
  last?: EndStep;
}

/** `undo` is written if the wait times out. */
export type RepairStep = RepairWrite | EndStep | (Wait & { undo?: RepairWrite[] });

const pathOf = ({ metadata }: Volume): string => named(VOLUMES, metadata.name);

function journalling(
  did: string,
  volume: Volume,
  { journals, journal }: StepInput,
  mayBeReplaced: boolean,
): Write {
  return writing(did, journals.toWrite(volume.metadata.name, { volume, mayBeReplaced }, journal));
}

/** The first time, a dry run shows whether the cluster would take the new volume. */
export const saving = (volume: Volume, state: StepInput): RepairWrite => ({
  ...journalling("saved it in the journal", volume, state, false),
  trial: state.journal ? undefined : trialOf(volume),
});

function trialOf(volume: Volume): Request {
  const { metadata, spec } = replacementFor(volume);
  const generateName = `${volume.metadata.name.slice(0, 40).replace(/[.-]+$/, "")}-`;
  const body = { metadata: { ...metadata, name: undefined, generateName }, spec };
  return { method: "POST", path: `${VOLUMES}?dryRun=All`, body };
}

export const notingReplacement = (volume: Volume, state: StepInput): Write =>
  journalling("noted in the journal that the new volume follows", volume, state, true);

export const retaining = (volume: Volume, claim?: Claim): Write =>
  patch("set its reclaim policy to Retain", pathOf(volume), retainPatch(volume, claim));

export const deleting = (volume: Volume): Write =>
  writing("deleted the volume object, which is on Retain", {
    method: "DELETE",
    path: pathOf(volume),
    body: { preconditions: guard(volume) },
  });

export const removingFinalizer = (volume: Volume): RepairWrite => ({
  ...patch("removed the old object's last finalizer", pathOf(volume), {
    metadata: { ...guard(volume), finalizers: null },
  }),
  removesVolume: true,
});

export const creating = (volume: Volume): Write =>
  create("created it with merged terms", VOLUMES, replacementFor(volume));

/** Sets the annotation to the new volume's UID, or takes it off. */
export function annotatingClaim(
  { metadata: { namespace, name, uid } }: Claim,
  value: string | null,
): RepairWrite {
  const did = value
    ? "annotated its claim, so that it binds at once"
    : "removed that annotation from its claim";
  const body = { metadata: { uid, annotations: { [REBIND]: value } } };
  return { ...patch(did, claimPath(namespace, name), body), isOptional: true };
}

export const restoringPolicy = (volume: Volume): Write =>
  patch("restored its reclaim policy", pathOf(volume), restorePatch(volume));

export const removingJournal = (journal: Journal, { journals }: StepInput): Write =>
  writing("removed the journal", journals.toRemove(journal.volume.metadata.name, journal));
