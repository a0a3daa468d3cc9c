import { z } from "zod";
import { pvZoneFix, type Command } from "../../advice/command";
import { claim, type Claim } from "../../model/claim";
import { MIGRATION, MIGRATION_PREFIX } from "../../model/marks";
import { JournalStore, type Revision } from "../../operation/journal";
import type { Api } from "../../read/api";

/**
 * A write to the journal starts each phase. Only `switching` and `reverting` delete a claim, and
 * neither can be left while the claim that it deletes exists. So a late deletion by a second run
 * never hits a claim that is to stay.
 */
const phase = z.enum([
  // The migration. The pods are stopped and the snapshots taken; the claims are replaced; the pods start.
  "copying",
  "switching",
  "starting",
  "migrated",
  // The rollback, in the same three steps. A failure joins it at the second or the third.
  "stopping",
  "reverting",
  "restarting",
  "rolled-back",
  "cleaning",
]);
export type Phase = z.output<typeof phase>;

const savedClaim = z.object({
  metadata: claim.shape.metadata.pick({
    name: true,
    uid: true,
    labels: true,
    annotations: true,
    ownerReferences: true,
    managedFields: true,
  }),
  spec: claim.shape.spec,
});

/** One claim's part in a migration. */
const move = z.object({
  /** With the UID and the spec of the claim that had the old disk. */
  claim: savedClaim,
  /** The old volume, and its disk. */
  volume: z.string(),
  disk: z.string(),
  from: z.string(),
  to: z.string(),
  /** The reclaim policy of the class `to`. */
  policy: z.string(),
  /** Those that the copy may be made in, if not any. */
  zones: z.array(z.string()).optional(),
  size: z.string(),
  snapshot: z.string().optional(),
  /** The new volume. */
  copy: z.string().optional(),
});
export type Move = z.output<typeof move>;

const migration = z.object({
  phase,
  namespace: z.string(),
  /** As in StatefulSet/db. */
  workload: z.string().optional(),
  /** How many pods were Ready before. */
  ready: z.number(),
  snapshotClass: z.string(),
  /** The hold under which the snapshots were taken. */
  hold: z.string().optional(),
  /** Whether a pod may have written to the copies. Then only --cleanup deletes them. */
  wasUsed: z.boolean().optional(),
  /** Whether the claims have, or are to have, their old disks again. */
  wentBack: z.boolean().optional(),
  /** Why it went back by itself. */
  failure: z.string().optional(),
  /** Of the claims that share a pod. */
  moves: z.array(move).min(1),
});
export type Migration = z.output<typeof migration>;
export type Journal = Migration & Revision;

export const claimsIn = ({ moves }: Migration): string[] =>
  moves.map(({ claim }) => claim.metadata.name);

export const subjectOf = (migration: Migration): string =>
  `${migration.namespace}/${claimsIn(migration)[0]}`;

export const isFinished = ({ phase }: Migration): boolean =>
  phase === "migrated" || phase === "rolled-back";

/** Whether it is on its way back from copies that a pod may have written to. */
export const needsRollbackFlag = ({ phase, wasUsed }: Migration): boolean =>
  phase === "stopping" || (phase === "reverting" && !!wasUsed);

export const resumeCommandOf = (migration: Migration, ...flags: string[]): Command[] =>
  pvZoneFix(
    "migrate",
    "-n",
    migration.namespace,
    `pvc/${claimsIn(migration)[0]}`,
    "--apply",
    ...flags,
  );

export const saved = (current: Claim): Move["claim"] => savedClaim.parse(current);

/** The journals of migrations, by their first claim. */
export class Journals extends JournalStore<Migration> {
  constructor(api: Api, namespace: string) {
    super(api, namespace, {
      label: MIGRATION,
      prefix: MIGRATION_PREFIX,
      version: 1,
      content: migration,
    });
  }
}
