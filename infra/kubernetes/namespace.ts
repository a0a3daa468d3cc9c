// Deleting a namespace deletes all that is in it, such as somebody's PVC or a ClusterIssuer's CA key.
// So no component deletes one.
import { Namespace } from "@pulumi/kubernetes/core/v1";
import type * as pulumi from "@pulumi/pulumi";

export const keptNamespace = (
  name: string,
  metadata: { name: string; labels?: Record<string, string> },
  parent: pulumi.Resource,
): Namespace => new Namespace(name, { metadata }, { parent, retainOnDelete: true });

/** The component's outputs. The state does not show a program whether a resource is retained. */
export const recordOf = (namespace: Namespace): Record<string, unknown> => ({
  keptNamespace: namespace.metadata.name,
});
