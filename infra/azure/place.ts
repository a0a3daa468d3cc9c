import { output, type Input } from "@pulumi/pulumi";
import { knownValue, lift, withoutPropertyDependencies } from "../pulumi/inputs";
import { fitName } from "../names";

/** The inputs that every resource in the stack's group shares. */
export interface Place {
  /** Resolves once the group exists. */
  resourceGroupName: Input<string>;
  /** The region, as in `eastus2`. */
  location: Input<string>;
  /** Default: none. */
  tags?: Input<Record<string, Input<string>>>;
}

/** As far as a preview knows it. A NapCluster's resolves only once its guard has passed. */
export const knownPlace = async ({
  resourceGroupName,
  location,
}: Partial<Record<"resourceGroupName" | "location", Input<string | undefined>>>): Promise<{
  resourceGroupName?: string;
  location?: string;
}> => ({
  resourceGroupName: await knownValue(resourceGroupName),
  location: await knownValue(location),
});

/**
 * Inputs for what holds data. It goes before its group if that is replaced, which is guarded, and not
 * for any other resource that an input came from.
 */
export function tiedOnlyToGroup<Args extends { resourceGroupName: Input<string> }>(
  args: Args,
  groupName: Input<string>,
): Args {
  const loose = withoutPropertyDependencies(args);
  return {
    ...loose,
    resourceGroupName: output(groupName).apply(() => output(loose.resourceGroupName)),
  };
}

/** A resource's name in the group. In one that stacks may share, it starts with the cluster's. */
export function nameIn(
  cluster: { useExistingResourceGroup: boolean; clusterName: Input<string> },
  name: string,
): Input<string> {
  if (!cluster.useExistingResourceGroup) return name;
  return lift(cluster.clusterName, (clusterName) => plainNameIn(clusterName, name));
}

/** The same for plain names. `sharingCluster` is undefined in a group of the stack's own. */
export const plainNameIn = (sharingCluster: string | undefined, name: string): string =>
  sharingCluster ? `${fitName(sharingCluster, 40)}-${name}` : name;
