// Stands in for the kubelets and the driver's node plugin: a new node gets Ready and its zone
// label, and a pod on a node runs. It acts on single events, so that hundreds of nodes cost little.
import { CSI_ZONE } from "../../volumes/cases";
import { ZONE } from "../harness/karpenter";

export const NODES = "/api/v1/nodes";
/** A pod with these annotations gets its node and stays Pending. */
export const WAITS_FOR_DISK = { "stand-in/waits-for-disk": "true" };

export function startKubeletsStandIn(api) {
  // The object may have gone in the meantime.
  const patch = (path, change) => api.patch(path, change).catch(() => {});
  const nodes = api.watch(NODES, (type, { metadata, status }) => {
    if (type !== "ADDED") return;
    const path = `${NODES}/${metadata.name}`;
    const labels = { [CSI_ZONE]: metadata.labels[ZONE] };
    if (!(CSI_ZONE in metadata.labels)) void patch(path, { metadata: { labels } });
    if (!status.conditions)
      void patch(`${path}/status`, { status: { conditions: [{ type: "Ready", status: "True" }] } });
  });
  const pods = api.watch("/api/v1/pods", (type, { metadata, spec, status }) => {
    if (type === "DELETED" || !spec?.nodeName || status.phase !== "Pending") return;
    if (metadata.annotations?.["stand-in/waits-for-disk"]) return;
    const conditions = [{ type: "Ready", status: "True" }];
    void patch(`/api/v1/namespaces/${metadata.namespace}/pods/${metadata.name}/status`, {
      metadata: { uid: metadata.uid },
      status: { phase: "Running", conditions },
    });
  });
  return { nodes: nodes.items, pods: pods.items, stop: () => (nodes.stop(), pods.stop()) };
}
