import { until } from "../../support/until";
import { isReady } from "../stand-ins/control-loop";
import { addNode } from "./cluster";
import { ZONE, ZONES } from "./karpenter";

export const SHOP = "/api/v1/namespaces/shop";
export const DB = "/apis/apps/v1/namespaces/shop/statefulsets/db";

/** The StatefulSet `db` in the namespace `shop`, on a node in each zone, with an 8 GiB claim a replica. */
export async function deployDb(api, replicas, zone) {
  for (const name of ZONES) await addNode(api, name, { zone: name });
  if (!(await api.find(SHOP)))
    await api.create("/api/v1/namespaces", { metadata: { name: "shop" } });
  const labels = { app: "db" };
  const claim = {
    storageClassName: "premium-zrs",
    accessModes: ["ReadWriteOnce"],
    resources: { requests: { storage: "8Gi" } },
  };
  const pod = {
    nodeSelector: zone && { [ZONE]: zone },
    containers: [
      { name: "db", image: "stand-in", volumeMounts: [{ name: "data", mountPath: "/data" }] },
    ],
  };
  await api.create(DB.replace("/db", ""), {
    metadata: { name: "db" },
    spec: {
      replicas,
      podManagementPolicy: "Parallel",
      selector: { matchLabels: labels },
      template: { metadata: { labels }, spec: pod },
      volumeClaimTemplates: [{ metadata: { name: "data" }, spec: claim }],
    },
  });
}

export function untilDbRuns(api, replicas) {
  const ready = async () => (await api.list(`${SHOP}/pods`)).filter(isReady).length === replicas;
  return until("the StatefulSet's pods", ready, 120);
}
