import { pod } from "../model/pod";
import { budget, CONTROLLER_KINDS, controllerOfKind, type Workloads } from "../model/workload";
import type { Api } from "./api";
import { controllersPath, inNamespace } from "./paths";

export async function readWorkloads(api: Api, namespace: string): Promise<Workloads> {
  const [pods, budgets, ...controllers] = await Promise.all([
    api.list(inNamespace(namespace, "pods"), pod),
    api.list(inNamespace(namespace, "poddisruptionbudgets", "/apis/policy/v1"), budget),
    ...CONTROLLER_KINDS.map((kind) =>
      api.list(controllersPath(namespace, kind), controllerOfKind(kind)),
    ),
  ]);
  return { pods, budgets, controllers: controllers.flat() };
}
