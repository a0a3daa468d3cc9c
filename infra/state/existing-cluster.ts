// The existing cluster that a stack was last deployed on, as its state has it.
import { textOf, type StoredResource } from "./stored-resource";
import { TYPES } from "./types";

export const PROVIDER_NAME = "existing";

export interface ProviderTarget {
  /** A path, or a kubeconfig's text. */
  kubeconfig: string;
  context: string;
  /**
   * Pulumi replaces everything in the cluster when this changes, and only then. It is the UID of
   * the cluster's kube-system when the provider was made. A state may lack it, or have kept it
   * through a rebuild of the cluster, so only a match with it proves anything.
   */
  clusterIdentifier?: string;
}

export interface StoredCluster {
  provider: StoredResource;
  target: ProviderTarget;
  objects: StoredResource[];
}

/** Undefined for a stack that has nothing in an existing cluster. */
export function existingClusterIn(stored: StoredResource[]): StoredCluster | undefined {
  const provider = stored.find(
    ({ type, name, parentTypes }) =>
      type === TYPES.kubernetesProvider && name === PROVIDER_NAME && parentTypes.length === 0,
  );
  const [kubeconfig, context, clusterIdentifier] = [
    "kubeconfig",
    "context",
    "clusterIdentifier",
  ].map((key) => textOf(provider, key));
  const objects = stored.filter(({ type, id }) => type.startsWith("kubernetes:") && id);
  if (!provider || !kubeconfig || !context || objects.length === 0) return undefined;
  return { provider, target: { kubeconfig, context, clusterIdentifier }, objects };
}
