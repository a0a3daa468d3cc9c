// All that the guard decides by. gather.ts reads it, and decide.ts needs nothing else.
import type { GetResourceGroupResult } from "@pulumi/azure-native/resources";
import type { Answer } from "../../losses/holding";
import { textOf } from "../../state/stored-resource";
import { clusterIdOf, isSameName } from "../../settings";
import type { KnownSpec } from "../cluster/spec";
import type { LiveCluster, Wanted } from "./fixed-properties";
import type { Intent, PriorCluster } from "./prior-cluster";

/** A name that a replacement would need, and that is not known to be free. */
export interface TakenName {
  kind: "group" | "cluster" | "nodeGroup";
  id: string;
  /** Set if Azure did not say whether it is taken. */
  noAnswer?: string;
}

export interface Facts {
  isPreview: boolean;
  subscriptionId: string;
  spec: KnownSpec;
  hasCustomize: boolean;
  prior: PriorCluster;
  /** The group that is in the state, as Azure has it now. Missing if either lacks it. */
  group?: GetResourceGroupResult;
  /** The same for the cluster. */
  cluster?: LiveCluster;
  /** What its node resource group holds. Asked only of a cluster that is Failed. */
  nodeData?: Answer;
  /** The cluster that the settings ask for, before `customize`. */
  fromSettings: Wanted;
  /** Its real inputs, and their digest. They come only after its network has been changed. */
  inputs?: Wanted & { declaration: string };
  takenNames: TakenName[];
}

/** Whether the cluster at the stored ID is another than the stored one. */
export function isAnotherCluster({ prior, cluster }: Facts): boolean {
  const stored = textOf(prior.cluster, "resourceUID");
  return !!stored && !!cluster?.resourceUID && stored !== cluster.resourceUID;
}

/** Whether the stack has recorded that it set out to create this very cluster, and never saw it up. */
export function neverCameUp(facts: Facts): boolean {
  const { prior, cluster } = facts;
  const { creates } = prior.intent;
  if (!cluster?.resourceUID || !isSameName(creates?.id, cluster.id) || isAnotherCluster(facts))
    return false;
  const states = [cluster.provisioningState, textOf(prior.cluster, "provisioningState")];
  const cameUp = [creates?.inPlaceOf, prior.clusterUid].includes(cluster.resourceUID);
  return !cameUp && states.every((state) => state === "Failed");
}

/** The one case in which a cluster is replaced without a token. */
export const isEmptyFailedCreation = (facts: Facts): boolean =>
  neverCameUp(facts) && facts.nodeData?.items?.length === 0;

/** What a run that goes ahead on these facts records of itself. */
export function intentOf(facts: Facts): Intent {
  const { prior, cluster, spec, subscriptionId } = facts;
  const isFailedCreation = neverCameUp(facts);
  const mayReplace = !!cluster && (isFailedCreation || !!spec.replaceCluster);
  if (cluster && !mayReplace) return {};
  const id = clusterIdOf(subscriptionId, spec.resourceGroupName ?? "", spec.clusterName ?? "");
  const inPlaceOf = isFailedCreation ? prior.intent.creates?.inPlaceOf : cluster?.resourceUID;
  return { creates: { id, inPlaceOf }, mayReplace };
}
