import type { z } from "zod";
import { connect, hasStatus, type ClusterOptions } from "../../read/api";
import { inNamespace, VOLUMES } from "../../model/objects";
import { claim, node, volume, type Objects } from "./objects";

export async function readCluster(options: ClusterOptions, namespace?: string): Promise<Objects> {
  const api = connect(options);
  const gaps: string[] = [];
  async function ifAllowed<T>(path: string, type: z.ZodType<T>): Promise<T[] | undefined> {
    try {
      return await api.list(path, type);
    } catch (error) {
      if (!hasStatus(error, 403)) throw error;
      gaps.push(error.message);
      return undefined;
    }
  }
  const resource = "persistentvolumeclaims";
  const [volumes, claims, nodes = []] = await Promise.all([
    api.list(VOLUMES, volume),
    ifAllowed(namespace ? inNamespace(namespace, resource) : `/api/v1/${resource}`, claim),
    ifAllowed("/api/v1/nodes", node),
  ]);
  return { volumes, claims, nodes, gaps: gaps.sort() };
}
