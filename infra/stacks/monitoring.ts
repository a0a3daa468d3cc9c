import type { NapCluster } from "../azure/cluster/nap-cluster";
import { Monitoring } from "../azure/monitoring/monitoring";
import type { Settings } from "../settings";

export function provideMonitoring(settings: Settings, cluster: NapCluster): Monitoring | undefined {
  const { monitoring, nodePools, zones, zoneFix, protect } = settings;
  if (!monitoring) return undefined;
  const inOneZone = nodePools.filter((pool) => (pool.zones ?? zones).length < 2);
  return new Monitoring("monitoring", {
    ...monitoring,
    cluster,
    webhook: zoneFix === "webhook",
    singleZonePools: zones.length < 2 ? "all" : inOneZone.map(({ name }) => name),
    protect,
  });
}
