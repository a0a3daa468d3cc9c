import assert from "node:assert/strict";
import { bindingName } from "../../../cli/operation/hold/policy";
import { launchCli } from "../../cli/run-cli";
import { until } from "../../support/until";
import { SUBSCRIPTION_ID } from "../stand-ins/azure/types";
import { diskIdOf, startAttacherStandIn, startAttachingStandIn } from "../stand-ins/attacher";
import { ROLES } from "../stand-ins/azure/rules";
import { isReady } from "../stand-ins/control-loop";
import { startWritingPodsStandIn } from "../stand-ins/writing-pods";
import { tapApi } from "./api-tap";
import { addNode } from "./cluster";
import { startControlPlane } from "./control-plane";
import { startDiskDriver } from "./disk-driver";
import { ADMISSION, PVS, RBAC } from "./kube-api";
import { tokenFor } from "./roles";

export const CLASSES = "/apis/storage.k8s.io/v1/storageclasses";
export const SNAPSHOTS = "/apis/snapshot.storage.k8s.io/v1";
export const JOURNALS = "/api/v1/namespaces/kube-system/configmaps";
const ZONES = ["eastus2-1", "eastus2-2", "eastus2-3"];

export const claimSpec = (storageClassName = "lrs", storage = "8Gi") => ({
  storageClassName,
  accessModes: ["ReadWriteOnce"],
  resources: { requests: { storage } },
});

export const podSpec = (...claims) => ({
  containers: [{ name: "app", image: "stand-in" }],
  volumes: claims.map((claimName) => ({ name: claimName, persistentVolumeClaim: { claimName } })),
});

/** The StatefulSet db. Scaling it down or deleting it would delete its claims. */
export function statefulSet({ replicas = 1, claims = { data: "lrs" }, labels = {} } = {}) {
  return {
    apiVersion: "apps/v1",
    kind: "StatefulSet",
    metadata: { name: "db" },
    spec: {
      replicas,
      persistentVolumeClaimRetentionPolicy: { whenScaled: "Delete", whenDeleted: "Delete" },
      selector: { matchLabels: { app: "db" } },
      template: { metadata: { labels: { app: "db" } }, spec: podSpec() },
      volumeClaimTemplates: Object.entries(claims).map(([name, className]) => ({
        metadata: { name, labels, annotations: { "example.com/backup": "daily" } },
        spec: claimSpec(className),
      })),
    },
  };
}

/** The Deployment web, whose pods share the claim files. */
export function deployment({ replicas = 1, claim = claimSpec() } = {}) {
  const labels = { app: "web" };
  // A disk is attached to one node.
  const spec = { ...podSpec("files"), nodeSelector: { "kubernetes.io/hostname": ZONES[0] } };
  return [
    { apiVersion: "v1", kind: "PersistentVolumeClaim", metadata: { name: "files" }, spec: claim },
    {
      apiVersion: "apps/v1",
      kind: "Deployment",
      metadata: { name: "web" },
      spec: {
        replicas,
        selector: { matchLabels: labels },
        template: { metadata: { labels }, spec },
      },
    },
  ];
}

export const budget = (spec, app = "db") => ({
  apiVersion: "policy/v1",
  kind: "PodDisruptionBudget",
  metadata: { name: app },
  spec: { ...spec, selector: { matchLabels: { app } } },
});

/**
 * A cluster without the fix and without a snapshot class. Its controllers, disk driver, provisioner
 * and snapshotter are real. It has a node in each zone, and the classes lrs and zrs.
 */
export async function startMigrateRig() {
  const plane = await startControlPlane({ resync: "15s", attaches: true });
  const { api } = plane;
  const driver = await startDiskDriver(plane, undefined, { snapshots: true });
  const { azure } = driver;
  const app = startWritingPodsStandIn(api, azure);
  const listeners = new Set();
  const pods = api.watch("/api/v1/pods", (type, pod) =>
    listeners.forEach((hear) => hear(type, pod)),
  );
  const parts = [app, pods, startAttacherStandIn(api), startAttachingStandIn(api, azure), driver];

  const addClass = (name, parameters, more = {}) =>
    api.create(CLASSES, {
      metadata: { name },
      provisioner: "disk.csi.azure.com",
      parameters,
      volumeBindingMode: "WaitForFirstConsumer",
      ...more,
    });
  await addClass("lrs", { skuName: "Premium_LRS" });
  await addClass("zrs", { skuName: "Premium_ZRS" });
  for (const zone of ZONES) {
    await addNode(api, zone, { zone });
    const annotations = { "volumes.kubernetes.io/controller-managed-attach-detach": "true" };
    const providerID = `azure:///subscriptions/${SUBSCRIPTION_ID}/resourceGroups/nodes/providers/Microsoft.Compute/virtualMachines/${zone}`;
    await api.patch(`/api/v1/nodes/${zone}`, { metadata: { annotations }, spec: { providerID } });
    await until("the node's driver", () => api.get(`/apis/storage.k8s.io/v1/csinodes/${zone}`));
  }
  const token = await tokenFor(plane, "migrate");
  const kubeconfig = plane.kubeconfigFor({ token });

  /** Has the roles of repair, and the one that --evict adds. */
  async function evictingToken() {
    const [own, other] = [await tokenFor(plane, "repair"), await tokenFor(plane, "evict")];
    const accountOf = (jwt) => JSON.parse(Buffer.from(jwt.split(".")[1], "base64url")).sub;
    const roleRef = { kind: "ClusterRole", name: accountOf(other).split(":").at(-1) };
    const subjects = [{ kind: "User", name: accountOf(own) }];
    await api.create(`${RBAC}/clusterrolebindings`, {
      metadata: { generateName: "evict-" },
      roleRef,
      subjects,
    });
    return own;
  }

  function addDiskGroup(resourceGroupName) {
    const scope = azure.add("ResourceGroup", { resourceGroupName, location: "eastus2" });
    const role = { roleAssignmentName: "disks", roleDefinitionId: ROLES.contributor };
    azure.add("RoleAssignment", { ...role, scope, principalId: "control-plane" });
  }

  /** A namespace with these objects, once `ready` of its pods are. */
  async function deploy(name, objects, ready = 1) {
    const at = (resource, group = "/api/v1") => `${group}/namespaces/${name}/${resource}`;
    const pathOf = ({ apiVersion, kind }) =>
      at(`${kind.toLowerCase()}s`, apiVersion === "v1" ? undefined : `/apis/${apiVersion}`);
    const ownPods = () => pods.items().filter(({ metadata }) => metadata.namespace === name);
    const readyPods = () =>
      ownPods().filter((pod) => isReady(pod) && !pod.metadata.deletionTimestamp);
    const untilReady = (count = ready) =>
      until(`${count} Ready in ${name}`, () => readyPods().length === count, 240);
    const claim = (claimName = "data-db-0") => api.get(at(`persistentvolumeclaims/${claimName}`));
    const volume = async (claimName) =>
      api.get(`${PVS}/${(await claim(claimName)).spec.volumeName}`);

    await api.create("/api/v1/namespaces", { metadata: { name } });
    await until("the namespace's account", () => api.get(at("serviceaccounts/default")));
    for (const object of objects.flat()) await api.create(pathOf(object), object);
    await untilReady();
    const site = {
      name,
      at,
      pathOf,
      claim,
      volume,
      pods: ownPods,
      untilReady,
      fewestReady: ready,
      disk: async (claimName) => azure.get(diskIdOf(await volume(claimName))),
      starts: (claimName = "data-db-0") => app.starts.get(`${name}/${claimName}`),
      /** Runs migrate in this namespace. */
      migrate: (...args) => migrate(["-n", name, ...args]),
    };
    listeners.add((_, { metadata }) => {
      if (metadata.namespace === name)
        site.fewestReady = Math.min(site.fewestReady, readyPods().length);
    });
    return site;
  }

  const launch = (args, config = kubeconfig) => launchCli(["--kubeconfig", config, ...args]);

  /** The result of the run, and the row of its first claim. */
  async function migrate(args, config) {
    const result = await (await launch(["migrate", "-o", "json", ...args], config)).done;
    const { claims } = JSON.parse(result.stdout || "{}");
    return { ...result, claims, ...claims?.[0] };
  }

  /**
   * Runs a command, and calls `act(running)` at the first write that `isIt`: once that is stored but
   * not yet answered, or with `isEarly` before it is sent on.
   */
  async function meddle(args, isIt, act, { token: own = token, isEarly = false } = {}) {
    let [writes, hasActed] = [0, false];
    async function hear({ method, url, body }) {
      if (!isIt(`${method} ${url} ${body}`, ++writes) || hasActed) return;
      hasActed = true;
      await act(running);
    }
    const tapped = await tapApi(plane, own, async (call, forward) => {
      if (call.isWrite && isEarly) await hear(call);
      const reply = await forward();
      if (call.isWrite && !isEarly && reply.status < 300) await hear(call);
      return reply;
    });
    const running = await launch(args, tapped);
    return { ...(await running.done), hasActed, writes };
  }

  /** Every start of a pod found the last write to its claim, so none had an empty disk or a stale one. */
  function assertNoWriteLost({ name }) {
    const own = [...app.starts].filter(([key]) => key.startsWith(`${name}/`));
    assert.ok(own.length > 0);
    for (const [key, starts] of own)
      for (const { found, expected } of starts)
        assert.equal(found, expected, `${key}: ${JSON.stringify(starts)}`);
  }

  /** A binding does not name its namespace, and another test's may be without its policy just now. */
  async function bindingsOf({ name: namespace, at }) {
    const namesAt = async (path) => (await api.list(path)).map(({ metadata }) => metadata.name);
    const holds = (await namesAt(at("persistentvolumeclaims"))).map((name) => ({ claims: [name] }));
    for (const kind of ["StatefulSet", "Deployment", "ReplicaSet"]) {
      for (const name of await namesAt(at(`${kind.toLowerCase()}s`, "/apis/apps/v1")))
        holds.push({ workload: `${kind}/${name}` });
    }
    const own = holds.map((hold) => bindingName({ namespace, ...hold }));
    const all = await api.list(`${ADMISSION}/validatingadmissionpolicybindings`);
    return all.filter(({ metadata }) => own.includes(metadata.name));
  }

  /** What the cluster holds of ours that names the namespace, by kind. */
  async function leftOf({ name, at }) {
    const naming = async (path) =>
      (await api.list(path)).filter((item) =>
        new RegExp(`["/]${name}["/\\\\]`).test(JSON.stringify(item)),
      );
    const policies = await api.list(`${ADMISSION}/validatingadmissionpolicies`);
    const bindings = await bindingsOf({ name, at });
    const controllers = await Promise.all(
      ["statefulsets", "replicasets"].map((kind) => api.list(at(kind, "/apis/apps/v1"))),
    );
    const found = {
      journal: await naming(JOURNALS),
      hold: await naming(`${ADMISSION}/validatingadmissionpolicies`),
      binding: bindings.filter(
        ({ spec }) => !policies.some(({ metadata }) => metadata.name === spec.policyName),
      ),
      annotation: controllers
        .flat()
        .filter(({ metadata }) => /pv-zone-fix/.test(Object.keys(metadata.annotations ?? {}))),
      label: await naming(`${PVS}?labelSelector=pv-zone-fix/migration`),
      snapshot: azure
        .ofKind("Snapshot")
        .filter(({ state }) => Object.values(state.tags).includes(name)),
    };
    return Object.keys(found).filter((kind) => found[kind].length > 0);
  }

  const disksOf = ({ name }) =>
    azure.ofKind("Disk").filter(({ state }) => Object.values(state.tags ?? {}).includes(name));

  /** The workload runs on the disks that it had, and nothing else is there. */
  async function assertAsBefore(site, volumes, mayStay = undefined) {
    await site.untilReady();
    for (const { metadata, spec } of volumes) {
      const now = await site.volume(spec.claimRef.name);
      assert.deepEqual(
        [now.metadata.name, now.metadata.annotations, now.spec.persistentVolumeReclaimPolicy],
        [metadata.name, metadata.annotations, spec.persistentVolumeReclaimPolicy],
      );
    }
    await until(
      `nothing to be left of ${site.name}`,
      async () => {
        const left = (await leftOf(site)).filter((kind) => kind !== mayStay);
        assert.deepEqual([left, disksOf(site).length], [[], volumes.length]);
        return true;
      },
      120,
    );
  }

  async function stop() {
    for (const part of parts) await part.stop();
    await plane.stop();
  }
  return {
    plane,
    api,
    azure,
    app,
    listeners,
    kubeconfig,
    addClass,
    addDiskGroup,
    evictingToken,
    deploy,
    launch,
    migrate,
    meddle,
    assertNoWriteLost,
    assertAsBefore,
    leftOf,
    disksOf,
    stop,
  };
}
