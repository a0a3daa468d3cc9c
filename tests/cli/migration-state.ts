// What a migration of the PVC shop/data-db-0 reads from the cluster, for tests of its decisions.
import { MIGRATION } from "../../cli/model/marks";

const NAME = "pv-zone-fix-migrate-1";
const stored = (name, uid, more = {}) => ({ name, uid, resourceVersion: "1", ...more });

export const OWNER = { apiVersion: "apps/v1", kind: "StatefulSet", name: "db", uid: "set-1" };

export const MOVE = {
  claim: {
    metadata: { name: "data-db-0", uid: "old", ownerReferences: [OWNER] },
    spec: { volumeName: "pvc-old", resources: {} },
  },
  volume: "pvc-old",
  disk: "/disks/pvc-old",
  from: "lrs",
  to: "zrs",
  policy: "Delete",
  size: "8Gi",
  snapshot: "snapshot",
};

/** The volume that was made for the claim `uid`, as the migration keeps it. */
export const volume = (uid, phase, claimUid = uid) => ({
  metadata: stored(`pvc-${uid}`, `volume-${uid}`, { labels: { [MIGRATION]: NAME } }),
  spec: {
    persistentVolumeReclaimPolicy: "Retain",
    claimRef: { namespace: "shop", name: "data-db-0", uid: claimUid || undefined },
    csi: { driver: "disk.csi.azure.com", volumeHandle: `/disks/pvc-${uid}` },
  },
  status: { phase },
});

export const claim = (uid, spec, phase = "Bound") => ({
  metadata: stored("data-db-0", uid, { namespace: "shop" }),
  spec: { ...spec, resources: {} },
  status: { phase },
});

/** The journal names the hold `first`. */
export function holdState(uid = undefined) {
  const hold = { name: NAME, namespace: "shop", claims: ["data-db-0"], ready: 0, resume: "resume" };
  const policy = uid && { metadata: stored(NAME, uid, { generation: 1 }) };
  const binding = uid && { ...policy, spec: { policyName: NAME } };
  const objects = { policy, binding, boundPolicy: policy };
  return { hold, ...objects, connection: {}, isEnforced: !!uid, pods: [], controllers: [] };
}

export function stateIn(phase, parts, { hold = holdState("first"), ...noted } = {}) {
  const move = parts.move ?? MOVE;
  const migration = { phase, namespace: "shop", hold: "first.1,first.1", moves: [move], ...noted };
  return {
    name: NAME,
    journal: migration,
    migration,
    moves: [{ move, ...parts }],
    hold,
    snapshots: [],
    connection: {},
    journals: {
      toWrite: (_, body) => ({ method: "PUT", path: "journal", body }),
      toRemove: () => ({ method: "DELETE", path: "journal" }),
    },
  };
}
