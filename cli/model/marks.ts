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
