import type { Conflict } from "./conflict";
import type { Settings } from "./schema";
import type { Fields, Stacks, Warning } from "./setting";

/** Settings with the names that the stack gives where they are unset. */
export type Named = Settings & { resourceGroupName: string; clusterName: string };

/** Some settings, which are one table in docs/settings.md, and the checks on them. */
export interface Topic {
  title: string;
  stacks: Stacks;
  fields: Fields;
  /** What Azure or the cluster would reject. */
  conflicts?: (settings: Named) => Conflict[];
  /** What deploys, but probably not as its author meant. */
  warnings?: (settings: Named) => Warning[];
}
