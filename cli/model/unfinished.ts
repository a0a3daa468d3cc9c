// The repairs and migrations that have begun and not ended, as their holds and their marks show them.
import { holdIn, type Hold, type Policy } from "./hold";
import { isUnderRepair, MIGRATION_PREFIX, migrationOf } from "./marks";
import { keyOf, qualifiedName } from "./metadata";
import { claimKeyOf, isReleased, isReserved, type Volume } from "./volume";

export interface Unfinished {
  kind: "repair" | "migration";
  namespace: string;
  claims: string[];
  volumes: string[];
  /** While there is one, no pod of these claims can start. */
  hold?: Hold;
}

const ofHold = (hold: Hold): Unfinished => ({
  ...hold,
  kind: hold.name.startsWith(MIGRATION_PREFIX) ? "migration" : "repair",
  hold,
});

function ofVolumes(kind: Unfinished["kind"], volumes: Volume[]): Unfinished {
  const { namespace = "", name } = volumes[0]?.spec.claimRef ?? {};
  return { kind, namespace, claims: name ? [name] : [], volumes: volumes.map(keyOf) };
}

/** The second volume that a migration gives an in-tree disk for the time of its snapshot. */
export const isTemporary = (volume: Volume): boolean =>
  !!migrationOf(volume) && volume.metadata.name.startsWith(MIGRATION_PREFIX);

/** Each claim's old volume and copy, as far as a migration has marked them. */
export const markedPairs = (volumes: Volume[]): Volume[][] => [
  ...Map.groupBy(
    volumes.filter((volume) => migrationOf(volume) && !isTemporary(volume)),
    (volume) => `${migrationOf(volume)} ${claimKeyOf(volume)}`,
  ).values(),
];

/** A migration that has ended leaves both marked. One is reserved only on its way back to the claim. */
const hasEnded = (pair: Volume[]): boolean =>
  pair.length > 1 && pair.some(isReleased) && !pair.some(isReserved);

export function unfinishedAmong(volumes: Volume[], policies: Policy[]): Unfinished[] {
  const held = policies.flatMap((policy) => holdIn(policy) ?? []).map(ofHold);
  const migrations = markedPairs(volumes)
    .filter((pair) => !hasEnded(pair))
    .map((pair) => ofVolumes("migration", pair));
  const repairs = volumes.filter(isUnderRepair).map((volume) => ofVolumes("repair", [volume]));
  // A migration repairs its copy, so it answers for that repair.
  const seen = new Set<string>();
  return [...held, ...migrations, ...repairs].filter((each) => {
    const keys = claimKeysIn(each);
    const isNew = !keys.some((key) => seen.has(key));
    for (const key of keys) seen.add(key);
    return isNew;
  });
}

export const claimKeysIn = ({ namespace, claims }: Unfinished): string[] =>
  claims.map((name) => qualifiedName({ namespace, name }));
