import { messageOf } from "../../../core";
import type { Api } from "../../read/api";
import { claimPath, named, VOLUMES, type Volume } from "../../model/objects";
import { guard } from "../step";
import { holdPatch, rebindPatch, releasePatch, replacementFor } from "./changes";
import type { Journals } from "./journal";
import type { State } from "./state";
import type { Write, WriteStep } from "./step";

export const PROGRESS: Record<Write, string> = {
  save: "saved it in the journal",
  hold: "set its reclaim policy to Retain",
  delete: "deleted the volume object, which is on Retain",
  unprotect: "removed the old object's last finalizer",
  announce: "noted in the journal that the new volume follows",
  create: "created it with merged terms",
  rebind: "annotated its claim, so that it binds at once",
  tidy: "removed that annotation from its claim",
  release: "restored its reclaim policy",
  forget: "removed the journal",
};

export async function perform(
  { write, volume }: WriteStep,
  { journal, claim }: State,
  { api, journals }: { api: Api; journals: Journals },
): Promise<void> {
  const path = named(VOLUMES, volume.metadata.name);
  const annotateClaim = (value: string | null): Promise<unknown> | undefined =>
    claim &&
    api.send(
      "PATCH",
      claimPath(claim.metadata.namespace ?? "", claim.metadata.name),
      rebindPatch(claim, value),
    );
  const writes: Record<Write, () => Promise<unknown> | undefined> = {
    save: async () => {
      if (!journal) await dryRunReplacement(api, volume);
      await journals.write(volume, journal);
    },
    hold: () => api.send("PATCH", path, holdPatch(volume, claim)),
    delete: () => api.send("DELETE", path, { preconditions: guard(volume) }),
    unprotect: () => api.send("PATCH", path, { metadata: { ...guard(volume), finalizers: null } }),
    announce: () => journals.write(volume, journal, true),
    create: () => api.send("POST", VOLUMES, replacementFor(volume)),
    rebind: () => annotateClaim(volume.metadata.uid),
    tidy: () => annotateClaim(null),
    release: () => api.send("PATCH", path, releasePatch(volume)),
    forget: () => journal && journals.remove(journal),
  };
  await writes[write]();
}

/** Finds out now, not after the deletion, whether the cluster would refuse the new volume. */
async function dryRunReplacement(api: Api, volume: Volume): Promise<void> {
  const { metadata, spec } = replacementFor(volume);
  const generateName = `${volume.metadata.name.slice(0, 40).replace(/[.-]+$/, "")}-`;
  const trial = { metadata: { ...metadata, name: undefined, generateName }, spec };
  await api.send("POST", `${VOLUMES}?dryRun=All`, trial).catch((cause: unknown) => {
    throw new Error(`the cluster would not take the new volume: ${messageOf(cause)}`, { cause });
  });
}
