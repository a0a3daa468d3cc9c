import { connect, type ClusterClient } from "../kubernetes/client";
import { ofKind, storedResources, textOf } from "../pulumi/stored-state";
import { fromProjectRoot } from "./paths";

/** No two clusters share this, whatever their addresses and contexts. */
const uidOf = async (client: ClusterClient): Promise<string | undefined> =>
  (await client.find("/api/v1/namespaces/kube-system"))?.metadata.uid;

export interface ProviderTarget {
  kubeconfig: string;
  context: string;
  /** Pulumi replaces everything in the cluster when this changes, and only then. */
  clusterIdentifier?: string;
}

/** What the provider is to be given, so that another way to the same cluster replaces nothing. */
export async function identify(
  client: ClusterClient,
  wanted: ProviderTarget,
): Promise<ProviderTarget> {
  const [stored] = ofKind(await storedResources(), "kubernetes");
  const [kubeconfig, context, known] = ["kubeconfig", "context", "clusterIdentifier"].map((key) =>
    textOf(stored, key),
  );
  // An identity that only previews may not read it.
  const uid = await uidOf(client).catch(() => known);
  if (!kubeconfig || !context) return { ...wanted, clusterIdentifier: uid };

  // Also true of a cluster made anew behind the same context, where a replacement would create
  // each object and then delete it by its name.
  const isSame =
    uid === known ||
    uid ===
      (await connect({ file: fromProjectRoot(kubeconfig), context })
        .then(uidOf)
        .catch(() => ""));
  if (!isSame) return { ...wanted, clusterIdentifier: uid };
  // The provider heeds an identifier only once it is stored, so until then the old way stays.
  return known
    ? { ...wanted, clusterIdentifier: known }
    : { kubeconfig, context, clusterIdentifier: uid };
}
