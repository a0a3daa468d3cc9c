// Stands in for every node's kubelet. The webhook's pods run for real; all others only say so.
import { randomInt } from "node:crypto";
import { CSI_ZONE } from "../../volumes/cases";
import { startContainer } from "./container";
import { controlLoop, isReady } from "./control-loop";

const pathOf = ({ metadata }) => `/api/v1/namespaces/${metadata.namespace}/pods/${metadata.name}`;

export function startKubeletStandIn(api, registry, certManager) {
  const containers = new Map();
  const addresses = new Map();
  const network = randomInt(11, 250);
  let downIn;

  // An EndpointSlice may hold no loopback address, so a pod reports 10.x for its 127.x.
  function hostPart({ metadata: { uid } }) {
    if (!addresses.has(uid))
      addresses.set(uid, `${network}.${addresses.size >> 7}.${(addresses.size % 128) + 1}`);
    return addresses.get(uid);
  }

  async function runs(pod, secrets) {
    const [{ image }] = pod.spec.containers;
    const isDown = pod.metadata.namespace === downIn;
    if (pod.metadata.namespace === "cert-manager") return !isDown && certManager.isServing();
    if (!image.includes("pv-zone-fix")) return true;
    const { secretName } = pod.spec.volumes[0].secret;
    const secret = secrets.find(({ metadata }) => metadata.name === secretName);
    const container = containers.get(pod.metadata.uid);
    if (container) {
      if (secret) container.remount(secret);
      return isReady(pod) || container.isReady();
    }
    if (secret && !isDown) {
      const started = startContainer(
        pod,
        await registry.unpack(image),
        `127.${hostPart(pod)}`,
        secret,
      );
      containers.set(pod.metadata.uid, started);
      void started.ended.then(() => containers.delete(pod.metadata.uid));
    }
    return false;
  }

  async function sync(pod, secrets) {
    if (pod.metadata.deletionTimestamp) {
      const container = containers.get(pod.metadata.uid);
      if (container) container.stopping ??= container.stop("SIGTERM");
      else await api.remove(pathOf(pod), { gracePeriodSeconds: 0 });
      return;
    }
    const ready = await runs(pod, secrets);
    if (pod.status.phase === "Running" && ready === isReady(pod)) return;
    const status = ready ? "True" : "False";
    const conditions = ["PodScheduled", "Initialized", "ContainersReady", "Ready"].map((type) => ({
      type,
      status,
    }));
    const podIP = `10.${hostPart(pod)}`;
    await api.patch(`${pathOf(pod)}/status`, {
      status: { phase: "Running", podIP, podIPs: [{ ip: podIP }], conditions },
    });
  }

  const paths = { pods: "/api/v1/pods", secrets: "/api/v1/secrets", nodes: "/api/v1/nodes" };
  const loop = controlLoop(api, paths, async ({ pods, secrets, nodes }) => {
    // The disk driver labels each node that it registers on.
    for (const { metadata } of nodes.filter((node) => !(CSI_ZONE in node.metadata.labels))) {
      const labels = { [CSI_ZONE]: metadata.labels["topology.kubernetes.io/zone"] };
      await api.patch(`/api/v1/nodes/${metadata.name}`, { metadata: { labels } });
    }
    for (const pod of pods.filter(({ spec }) => spec.nodeName)) await sync(pod, secrets);
  });

  const killAll = () => Promise.all([...containers.values()].map((container) => container.stop()));
  return {
    containers: () => [...containers.values()],
    loopbackFor: (podIP) => podIP.replace(/^10\./, "127."),
    /** Kills the webhook's processes. No pod of the namespace becomes ready until `bringUp`. */
    takeDown: (namespace = "pv-zone-fix-webhook") => ((downIn = namespace), killAll()),
    bringUp: () => (downIn = undefined),
    stop: () => loop.stop().then(killAll),
  };
}
