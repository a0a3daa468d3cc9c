// What a migration writes to a volume. Each patch names the version that it was decided on.
import { AZURE_DISK_DRIVER } from "../../../core";
import { areBound } from "../../model/binding";
import type { Claim } from "../../model/claim";
import { FORMER_POLICY, MIGRATION, migrationOf } from "../../model/marks";
import { isRetained, PROVISIONED_BY, type Volume } from "../../model/volume";
import { guard, patch, type Write } from "../../operation/step";
import { named, VOLUMES } from "../../read/paths";

function changing(did: string, volume: Volume, metadata: object, spec: object): Write {
  const { name } = volume.metadata;
  return patch(`${name}: ${did}`, named(VOLUMES, name), {
    metadata: { ...guard(volume), ...metadata },
    spec,
  });
}

export const isInUse = (volume?: Volume, claim?: Claim): volume is Volume =>
  !!volume && areBound(volume, claim) && !claim?.metadata.deletionTimestamp;

/** The reclaim policy that the volume would have without a migration. */
export const formerPolicyOf = (volume: Volume): string =>
  (isRetained(volume) && volume.metadata.annotations?.[FORMER_POLICY]) ||
  volume.spec.persistentVolumeReclaimPolicy;

export function untilRetained(volume: Volume): Write | undefined {
  if (isRetained(volume)) return undefined;
  return changing("set it to Retain", volume, {}, { persistentVolumeReclaimPolicy: "Retain" });
}

/** Labels the volume and sets it to Retain. The old one also notes its policy. */
export function untilMarkedAndRetained(
  volume: Volume,
  journal: string,
  which: "old" | "copy",
): Write | undefined {
  if (isRetained(volume) && migrationOf(volume) === journal) return undefined;
  const metadata = {
    labels: { [MIGRATION]: journal },
    annotations: which === "old" ? { [FORMER_POLICY]: formerPolicyOf(volume) } : undefined,
  };
  return changing("set it to Retain", volume, metadata, {
    persistentVolumeReclaimPolicy: "Retain",
  });
}

/** Removes the label and annotation. `policy` is left out for a volume without its claim, which Delete would destroy. */
export function untilUnmarked(
  volume: Volume | undefined,
  journal: string,
  policy?: string,
): Write | undefined {
  if (!volume || migrationOf(volume) !== journal) return undefined;
  const metadata = { labels: { [MIGRATION]: null }, annotations: { [FORMER_POLICY]: null } };
  return changing(
    `set its reclaim policy to ${policy ?? "Retain"}, and removed the migration's label`,
    volume,
    metadata,
    {
      persistentVolumeReclaimPolicy: policy,
    },
  );
}

/** A claim of the old name can then bind it, and no other. */
export const reserving = (volume: Volume): Write =>
  changing(
    "reserved it for its claim",
    volume,
    {},
    { claimRef: { uid: null, resourceVersion: null } },
  );

/** The driver then deletes the disk and the volume. It deletes only what is annotated as its own. */
export function untilDiscarded(volume?: Volume): Write | undefined {
  if (!volume || !isRetained(volume)) return undefined;
  const annotations = {
    [PROVISIONED_BY]: volume.metadata.annotations?.[PROVISIONED_BY] ?? AZURE_DISK_DRIVER,
  };
  return changing(
    "let the driver delete its disk",
    volume,
    { annotations },
    { persistentVolumeReclaimPolicy: "Delete" },
  );
}
