import { z } from "zod";
import type { Api } from "../../read/api";
import { volume, type Volume } from "../../model/objects";
import { JournalStore, type Revision } from "../journal";

const content = z.object({
  /** The old volume as last seen. Between its deletion and its return this is the only copy. */
  volume,
  /** False until just before the new volume is created. Release 0.1.0 did not record it. */
  mayBeReplaced: z.boolean().default(true),
});

export type Journal = z.output<typeof content> & Revision;

/** The journals of repairs, by the volume's name. */
export class Journals extends JournalStore<z.output<typeof content>> {
  constructor(api: Api, namespace: string) {
    super(api, namespace, {
      label: "pv-zone-fix/journal",
      prefix: "pv-zone-fix",
      version: 1,
      content,
    });
  }

  /** Fails with a conflict if the journal is no longer `previous`. */
  write(current: Volume, previous?: Journal, mayBeReplaced = false): Promise<void> {
    const saved = { ...current, metadata: { ...current.metadata, managedFields: undefined } };
    return this.send(
      this.toWrite(current.metadata.name, { volume: saved, mayBeReplaced }, previous),
    );
  }

  remove(journal: Journal): Promise<void> {
    return this.send(this.toRemove(journal.volume.metadata.name, journal));
  }
}
