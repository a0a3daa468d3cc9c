// Stands in for the controllers, the disk driver and Azure. Each acts at once, which the real ones do not.
import { term, zoneIn } from "../../volumes/cases";
import { attachment, DRIVER, pod, Z1, Z2, Z3 } from "../cluster-objects";

export const [PVS, PVCS] = ["persistentvolumes", "persistentvolumeclaims"];
export const groupId = (name) => `/subscriptions/s/resourceGroups/${name}`;
export const diskId = (group, name) =>
  `${groupId(group)}/providers/Microsoft.Compute/disks/${name}`;
export const PROVISIONED = { "storage.kubernetes.io/csiProvisionerIdentity": "1" };
/** In place of the content of a disk that was deleted in Azure. No pod starts on it. */
export const GONE = null;

const idOf = ({ spec }) => spec.csi?.volumeHandle ?? spec.azureDisk.diskURI;
const usersOf = (api, { metadata: { name, namespace } }) =>
  api
    .all("pods", namespace)
    .filter(({ spec }) => spec.volumes[0]?.persistentVolumeClaim.claimName === name);
const setPhase = (api, resource, object, phase) =>
  object.status?.phase === phase || api.patch(resource, object, { status: { phase } });

/** A disk's content is the list of the starts of the pods that had it. */
function provision(api, claim) {
  const { name, namespace, uid, annotations } = claim.metadata;
  if (!annotations?.["volume.kubernetes.io/selected-node"] && usersOf(api, claim).length === 0)
    return;
  const { parameters } = api.get("storageclasses", claim.spec.storageClassName);
  const volumeHandle = diskId(parameters.resourceGroup ?? "nodes", `pvc-${uid}`);
  api.state.disks[volumeHandle] = [...(api.state.snapshots[claim.spec.dataSource?.name] ?? [])];
  const zones = parameters.skuName.endsWith("ZRS") ? [Z1, Z2, Z3] : [Z1];
  api.put(PVS, {
    metadata: { name: `pvc-${uid}`, finalizers: ["kubernetes.io/pv-protection"] },
    spec: {
      accessModes: claim.spec.accessModes,
      capacity: claim.spec.resources.requests,
      storageClassName: claim.spec.storageClassName,
      persistentVolumeReclaimPolicy: "Delete",
      claimRef: { namespace, name, uid },
      csi: { driver: DRIVER, volumeHandle, volumeAttributes: { ...parameters, ...PROVISIONED } },
      nodeAffinity: { required: { nodeSelectorTerms: zones.map((zone) => term(zoneIn([zone]))) } },
    },
  });
}

function bind(api, claim) {
  const { name, namespace, uid } = claim.metadata;
  const isFor = ({ metadata, spec: { claimRef = {} } }) =>
    (claim.spec.volumeName ?? metadata.name) === metadata.name &&
    `${claimRef.namespace}/${claimRef.name}/${claimRef.uid ?? uid}` ===
      `${namespace}/${name}/${uid}`;
  const volume = api.all(PVS).find(isFor);
  if (!volume && !claim.spec.volumeName) return provision(api, claim);
  if (!volume) return setPhase(api, PVCS, claim, claim.status?.capacity ? "Lost" : "Pending");
  if (volume.status?.phase !== "Bound")
    api.patch(PVS, volume, { spec: { claimRef: { uid } }, status: { phase: "Bound" } });
  if (claim.status?.phase === "Bound") return;
  const status = { phase: "Bound", capacity: volume.spec.capacity };
  api.patch(PVCS, claim, { spec: { volumeName: volume.metadata.name }, status });
}

function reclaim(api, volume) {
  const { namespace, name, uid } = volume.spec.claimRef;
  const isFree = !uid || api.get(PVCS, name, namespace)?.metadata.uid !== uid;
  if (!isFree) return;
  const isDue = uid && volume.spec.persistentVolumeReclaimPolicy === "Delete";
  if (isDue) delete api.state.disks[idOf(volume)];
  if (isDue || volume.metadata.deletionTimestamp)
    return api.remove(PVS, { ...volume, metadata: { ...volume.metadata, finalizers: [] } });
  setPhase(api, PVS, volume, uid ? "Released" : "Available");
}

/** It has one replica. */
function runStatefulSet(api, { metadata: { name, namespace, uid }, spec }) {
  const claimName = `data-${name}-0`;
  if (api.get("pods", `${name}-0`, namespace) || api.denial(namespace, claimName)) return;
  if (!api.get(PVCS, claimName, namespace))
    api.put(PVCS, {
      metadata: { name: claimName, namespace },
      spec: spec.volumeClaimTemplates[0].spec,
    });
  const ownerReferences = [
    { apiVersion: "apps/v1", kind: "StatefulSet", name, uid, controller: true },
  ];
  api.put(
    "pods",
    pod(`${name}-0`, [claimName], {
      metadata: { namespace, ownerReferences },
      status: { phase: "Pending" },
    }),
  );
}

function start(api, waiting) {
  const claim = api.get(
    PVCS,
    waiting.spec.volumes[0].persistentVolumeClaim.claimName,
    waiting.metadata.namespace,
  );
  if (waiting.status.phase !== "Pending" || claim?.status?.phase !== "Bound") return;
  const content = api.state.disks[idOf(api.get(PVS, claim.spec.volumeName))];
  if (content === GONE) return;
  content?.push(++api.state.starts);
  api.put("volumeattachments", attachment(claim.spec.volumeName, "node-1"));
  const status = { phase: "Running", conditions: [{ type: "Ready", status: "True" }] };
  api.patch("pods", waiting, { spec: { nodeName: "node-1" }, status });
}

function detach(api, attached) {
  const claim = api
    .all(PVCS)
    .find(({ spec }) => spec.volumeName === attached.spec.source.persistentVolumeName);
  if (!claim || usersOf(api, claim).length === 0) api.remove("volumeattachments", attached);
}

function takeSnapshot(api, snapshot) {
  const { name, namespace, uid } = snapshot.metadata;
  if (snapshot.status) return;
  const claim = api.get(PVCS, snapshot.spec.source.persistentVolumeClaimName, namespace);
  const volumeHandle = idOf(api.get(PVS, claim.spec.volumeName));
  api.state.snapshots[name] = [...api.state.disks[volumeHandle]];
  api.put("volumesnapshotcontents", {
    metadata: { name: `snapcontent-${uid}` },
    spec: { deletionPolicy: "Delete", source: { volumeHandle } },
  });
  api.patch("volumesnapshots", snapshot, { status: { readyToUse: true } });
}

const CONTROLLERS = {
  statefulsets: runStatefulSet,
  [PVCS]: bind,
  [PVS]: reclaim,
  pods: start,
  volumeattachments: detach,
  volumesnapshots: takeSnapshot,
};

export function settle(api) {
  api.state = { disks: {}, snapshots: {}, starts: 0, ...api.state };
  for (let before = -1; before !== api.state.counter;) {
    before = api.state.counter;
    for (const [resource, act] of Object.entries(CONTROLLERS))
      for (const object of api.all(resource)) act(api, object);
  }
}
