// Where the API server has the objects that the commands work on.
import type { ControllerKind } from "../model/workload";

export const VOLUMES = "/api/v1/persistentvolumes";

export const inNamespace = (namespace: string, resource: string, group = "/api/v1"): string =>
  `${group}/namespaces/${encodeURIComponent(namespace)}/${resource}`;
export const named = (collection: string, name: string): string =>
  `${collection}/${encodeURIComponent(name)}`;

export const claimsPath = (namespace: string): string =>
  inNamespace(namespace, "persistentvolumeclaims");
export const claimPath = (namespace: string, name: string): string =>
  named(claimsPath(namespace), name);

export const NODES = "/api/v1/nodes";

export const controllersPath = (namespace: string, kind: ControllerKind): string =>
  inNamespace(namespace, `${kind.toLowerCase()}s`, "/apis/apps/v1");
