import { fitName, shortHash } from "../names";

export const POD_CIDR = "10.244.0.0/16";
export const SERVICE_CIDR = "10.0.0.0/16";

export const DEFAULT_CHART = "oci://quay.io/jetstack/charts/cert-manager";
export const DEFAULT_CHART_VERSION = "v1.21.3";
export const DEFAULT_BASE_IMAGE = "gcr.io/distroless/nodejs24-debian13:nonroot";

export const defaultResourceGroupName = (stack: string): string =>
  fitName(`rg-aks-nap-webhook-${stack}`, 90);
export const defaultClusterName = (stack: string): string =>
  fitName(`aks-nap-webhook-${stack}`, 63);

/** Azure's own name joins the group's, the cluster's and the region's, and overflows at 80. */
export const nodeResourceGroupOf = (resourceGroupName: string, clusterName: string): string =>
  `${fitName(clusterName, 40)}-nodes-${shortHash([resourceGroupName, clusterName])}`;

/** The tags that a stack puts on everything. */
export const stackTags = (stack: string): Record<string, string> => ({
  environment: stack,
  project: "aks-nap-admission-webhook",
});

/** Azure's tag names ignore case, so a tag replaces the default of its name in any case. */
export function withDefaultTags<Value>(
  defaults: Record<string, Value>,
  tags: Record<string, Value>,
): Record<string, Value> {
  const given = Object.keys(tags).map((name) => name.toLowerCase());
  const kept = Object.entries(defaults).filter(([name]) => !given.includes(name.toLowerCase()));
  return { ...Object.fromEntries(kept), ...tags };
}
