// What a stack's settings keep of all that its state holds.
import { judgeDroppedCluster } from "../azure/guard/dropped-cluster";
import { azureSources } from "../azure/caller";
import { connectThrough } from "../kubernetes/deployed-cluster";
import type { Check } from "../losses/before-up";
import { holdingsOfStack } from "../losses/kinds";
import { wantsCertManager, withNames, type Settings } from "../settings";
import { existingClusterIn } from "../state/existing-cluster";
import { storedResources } from "../state/stored-state";
import { TYPES } from "../state/types";
import type { Wanted } from "../losses/holding";

export function wantedBy(settings: Settings, stack?: string): Wanted {
  const { resourceGroupName, location } = withNames(settings, stack);
  return {
    ...settings,
    place: { resourceGroupName, location },
    hasCertManager: wantsCertManager(settings),
  };
}

export async function stackLosses(
  settings: Settings,
  { leavesCluster, doubt }: { leavesCluster?: boolean; doubt?: string },
): Promise<Check> {
  const [stored, dropped] = await Promise.all([storedResources(), judgeDroppedCluster(settings)]);
  const provider =
    existingClusterIn(stored)?.provider ??
    stored.find(
      ({ type, parentTypes }) =>
        type === TYPES.kubernetesProvider && parentTypes[0] === TYPES.napCluster,
    );
  return {
    holdings: holdingsOfStack(stored),
    wanted: { ...wantedBy(settings), leavesCluster },
    replaced: dropped?.goes,
    judgements: dropped ? [dropped] : [],
    doubt,
    tokens: settings.confirmDeletion,
    sources: { ...azureSources(), cluster: () => connectThrough(provider) },
  };
}
