import { AZURE_DISK_DRIVER } from "../../core";
import { DRIVER_ZONE_LABEL } from "../../core/labels";

export const TRIAL_CAPACITY = { storage: "1Gi" };

/** The spec of a volume with one term for each zone. It names no disk that exists. */
export function trialVolumeSpec(name: string, zones: string[]): object {
  const nodeSelectorTerms = zones.map((zone) => ({
    matchExpressions: [{ key: DRIVER_ZONE_LABEL, operator: "In", values: [zone] }],
  }));
  return {
    capacity: TRIAL_CAPACITY,
    accessModes: ["ReadWriteOnce"],
    persistentVolumeReclaimPolicy: "Retain",
    csi: { driver: AZURE_DISK_DRIVER, volumeHandle: name },
    nodeAffinity: { required: { nodeSelectorTerms } },
  };
}
