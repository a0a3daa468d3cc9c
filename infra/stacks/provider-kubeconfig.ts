// The Kubernetes provider reads a kubeconfig file as mere text. So it looks for the files that one
// names from its own folder, where kubectl looks from the kubeconfig's.
import { stringify } from "yaml";
import { findTarget } from "../../core/kube/kubeconfig";
import { fromProjectRoot } from "./paths";

/** The path itself, or where the file has relative paths, its one context with absolute ones. */
export function forProvider(path: string, context: string): string {
  const { cluster, user, namespace, hasRelativePaths } = findTarget({
    kubeconfig: fromProjectRoot(path),
    context,
  });
  if (!hasRelativePaths) return path;
  return stringify({
    apiVersion: "v1",
    kind: "Config",
    "current-context": context,
    clusters: [{ name: context, cluster }],
    users: [{ name: context, user }],
    contexts: [{ name: context, context: { cluster: context, user: context, namespace } }],
  });
}
