// What repair and migrate write on objects, and every command reads.
import type { Volume } from "./volume";

/**
 * On a migration's journal, snapshots and volumes. Its value is the journal's name. Both the old
 * volume and the new one have it, and are on Retain, until `migrate --cleanup`.
 */
export const MIGRATION = "pv-zone-fix/migration";

/** The journal of the migration that holds the volume. Such a volume is Released on purpose. */
export const migrationOf = (volume: {
  metadata: { labels?: Record<string, string> };
}): string | undefined => volume.metadata.labels?.[MIGRATION];

/** On the old volume: its reclaim policy before. Written with Retain in one patch. */
export const FORMER_POLICY = "pv-zone-fix/migration-policy";

/** The start of the name of a migration's journal, hold and temporary volume. */
export const MIGRATION_PREFIX = "pv-zone-fix-migrate";

/**
 * On a volume that is being repaired. It is written with Retain in one patch, so no crash or second
 * run can mistake Retain for the user's.
 */
export const REPAIR_MARK = "pv-zone-fix/held";

export const isUnderRepair = ({ metadata }: Volume): boolean =>
  !!metadata.annotations?.[REPAIR_MARK];

/** The label of a hold's two objects, and the annotation in which its policy describes it. */
export const HOLD_MARK = "pv-zone-fix/hold";

export const DEFAULT_JOURNAL_NAMESPACE = "kube-system";
