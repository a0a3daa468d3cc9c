import { z } from "zod";
import { volume } from "../../model/volume";
import type { Api } from "../../read/api";
import { JournalStore, type Revision } from "../journal";

const content = z.object({
  /** The old volume as last seen. Between its deletion and its return this is the only copy. */
  volume,
  /** False until just before the new volume is created. Release 0.1.0 did not record it. */
  mayBeReplaced: z.boolean().default(true),
});

export type Journal = z.output<typeof content> & Revision;

/** The journals of repairs, by the volume's name. */
export class RepairJournals extends JournalStore<z.output<typeof content>> {
  constructor(api: Api, namespace: string) {
    super(api, namespace, {
      label: "pv-zone-fix/journal",
      prefix: "pv-zone-fix",
      version: 1,
      content,
    });
  }
}
