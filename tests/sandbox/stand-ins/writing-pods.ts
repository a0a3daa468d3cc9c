// Stands in for the kubelets, and for an application that keeps writing to its disks. A pod starts
// once its disks are attached to its node. It notes what it finds on each, and writes until it ends.
import { PVS } from "../harness/kube-api";
import { ATTACHMENTS, diskIdOf } from "./attacher";
import { controlLoop, isReady } from "./control-loop";

const PATHS = {
  pods: "/api/v1/pods",
  claims: "/api/v1/persistentvolumeclaims",
  volumes: PVS,
  attachments: ATTACHMENTS,
};

export function startWritingPodsStandIn(api, azure) {
  /** By NAMESPACE/CLAIM: each start's `disk`, what it `found`, and the claim's last write before, `expected`. */
  const starts = new Map();
  const lastWrites = new Map();
  const running = new Map();
  /** The pods, as NAMESPACE/NAME, whose readiness probe fails. */
  const unready = new Set();
  let serial = 0;

  function mountsOf({ metadata: { namespace }, spec }, { claims, volumes, attachments }) {
    const names = (spec.volumes ?? []).flatMap(
      (each) => each.persistentVolumeClaim?.claimName ?? [],
    );
    return names.map((name) => {
      const claim = claims.find(
        ({ metadata }) => metadata.namespace === namespace && metadata.name === name,
      );
      const volume = volumes.find(({ metadata }) => metadata.name === claim?.spec.volumeName);
      const isAttached = attachments.some(
        ({ metadata, spec: { nodeName, source }, status }) =>
          status.attached &&
          !metadata.deletionTimestamp &&
          nodeName === spec.nodeName &&
          source.persistentVolumeName === volume?.metadata.name,
      );
      return isAttached && { key: `${namespace}/${name}`, disk: azure.get(diskIdOf(volume)) };
    });
  }

  function start(pod, seen) {
    const mounts = mountsOf(pod, seen);
    if (!mounts.every(Boolean)) return;
    running.set(pod.metadata.uid, mounts);
    for (const { key, disk } of mounts) {
      const note = { disk: disk.id, found: disk.data, expected: lastWrites.get(key) };
      starts.set(key, [...(starts.get(key) ?? []), note]);
    }
  }

  function write({ metadata: { uid } }) {
    for (const { key, disk } of running.get(uid) ?? []) lastWrites.set(key, (disk.data = ++serial));
  }

  async function sync(pod, seen) {
    const { name, namespace, uid, deletionTimestamp } = pod.metadata;
    const path = `/api/v1/namespaces/${namespace}/pods/${name}`;
    if (!running.has(uid) && !deletionTimestamp && pod.status.phase === "Pending") start(pod, seen);
    write(pod);
    if (deletionTimestamp) {
      running.delete(uid);
      return api.remove(path, { gracePeriodSeconds: 0, preconditions: { uid } });
    }
    const ready = !unready.has(`${namespace}/${name}`);
    if (!running.has(uid) || (pod.status.phase === "Running" && ready === isReady(pod))) return;
    const conditions = [{ type: "Ready", status: ready ? "True" : "False" }];
    await api.patch(`${path}/status`, {
      metadata: { uid },
      status: { phase: "Running", conditions },
    });
  }

  const loop = controlLoop(api, PATHS, (seen) =>
    Promise.allSettled(seen.pods.filter(({ spec }) => spec.nodeName).map((pod) => sync(pod, seen))),
  );
  return { starts, unready, stop: loop.stop };
}
