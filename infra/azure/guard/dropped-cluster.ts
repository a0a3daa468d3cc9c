// A cluster or group that no NapCluster registers is deleted at the end of the run, and no hook runs.
// A stack can tell that beforehand, since it has made all of its NapClusters by then.
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Holding } from "../../losses/holding";
import { azureIdsOf, clusterAt, groupAt } from "../../losses/kinds/in-azure";
import type { Judgement } from "../../losses/messages";
import { permits, replacementToken } from "../../losses/tokens";
import { oncePerRun } from "../../pulumi/engine";
import { error, warning } from "../../pulumi/findings";
import type { Settings } from "../../settings";
import type { PriorState } from "../../state/prior-state";
import { textOf, type StoredResource } from "../../state/stored-resource";
import { storedResources } from "../../state/stored-state";
import { TYPES } from "../../state/types";

const guarded = oncePerRun((): Promise<PriorState>[] => []);

/** Says that a NapCluster of this run guards what `state` shows. */
export const markAsGuarded = (state: Promise<PriorState>): void => void guarded().push(state);

/** A stored child of a NapCluster that none of this run has. */
async function dropped(type: string): Promise<StoredResource | undefined> {
  await nextTurn();
  const kept = (await Promise.all(guarded())).map((state) => state.child(type));
  return (await storedResources()).find(
    (resource) =>
      resource.type === type &&
      resource.parentTypes.at(-1) === TYPES.napCluster &&
      !kept.includes(resource),
  );
}

/** Undefined if the run drops neither a cluster nor its group. */
export async function judgeDroppedCluster({
  existingCluster,
  replaceCluster,
}: Pick<Settings, "existingCluster" | "replaceCluster">): Promise<Judgement | undefined> {
  const [cluster, group] = await Promise.all([dropped(TYPES.cluster), dropped(TYPES.group)]);
  const urn = (cluster ?? group)?.urn;
  if (!urn) return undefined;
  const token = replacementToken(existingCluster, textOf(cluster, "resourceUID"), group?.id);
  const goes = holdingsOf(cluster, group, await storedResources());
  if (permits(replaceCluster, token))
    return { ...warning(`replaceCluster permits this run to delete ${urn}.`), goes };
  const refusal = existingCluster
    ? error(
        "Refused to set existingCluster on a stack that has a cluster of its own; use a new stack.",
      )
    : error(
        `Refused to delete ${urn}, which the program no longer has.`,
        "If it was renamed with pulumi state rename, give it its old name again.",
      );
  return { ...refusal, goes, token };
}

const holdingsOf = (
  cluster: StoredResource | undefined,
  group: StoredResource | undefined,
  all: StoredResource[],
): Holding[] => [
  ...(cluster?.id ? [clusterAt(cluster.id, textOf(cluster, "nodeResourceGroup"))] : []),
  ...(group?.id ? [groupAt(group.id, azureIdsOf(all))] : []),
];
