// Stands in for the CSI attacher, and for Azure as it attaches a disk.
import { PVS } from "../harness/kube-api";
import { controlLoop } from "./control-loop";

export const ATTACHER = "external-attacher/disk-csi-azure-com";
export const ATTACHMENTS = "/apis/storage.k8s.io/v1/volumeattachments";

/** Takes the finalizer off a volume that is being deleted, once no attachment names it. */
export function startAttacherStandIn(api) {
  const paths = { volumes: PVS, attachments: ATTACHMENTS };
  return controlLoop(api, paths, async ({ volumes, attachments }) => {
    const attached = attachments.map(({ spec }) => spec.source.persistentVolumeName);
    for (const { metadata } of volumes) {
      const { name, finalizers = [], deletionTimestamp, resourceVersion } = metadata;
      if (!deletionTimestamp || !finalizers.includes(ATTACHER) || attached.includes(name)) continue;
      const kept = finalizers.filter((finalizer) => finalizer !== ATTACHER);
      await api.patch(`${PVS}/${name}`, { metadata: { resourceVersion, finalizers: kept } });
    }
  });
}

export const diskIdOf = ({ spec }) => spec.csi?.volumeHandle ?? spec.azureDisk.diskURI;

/** Answers the attach-detach controller. Like the real one, it needs the volume for both ways. */
export function startAttachingStandIn(api, azure) {
  async function attach({ metadata, spec }, volume, disk) {
    const { name, finalizers = [], deletionTimestamp, resourceVersion } = volume.metadata;
    const isElsewhere = (disk.state.managedBy ?? spec.nodeName) !== spec.nodeName;
    if (deletionTimestamp || isElsewhere) return;
    const path = `${ATTACHMENTS}/${metadata.name}`;
    await api.patch(path, { metadata: { uid: metadata.uid, finalizers: [ATTACHER] } });
    if (!finalizers.includes(ATTACHER))
      await api.patch(`${PVS}/${name}`, {
        metadata: { resourceVersion, finalizers: [...finalizers, ATTACHER] },
      });
    await api.patch(`${path}/status`, { status: { attached: true } });
    disk.state.managedBy = spec.nodeName;
  }

  async function sync(attachment, volumes) {
    const { metadata, spec, status } = attachment;
    const volume = volumes.find((each) => each.metadata.name === spec.source.persistentVolumeName);
    const disk = volume && azure.get(diskIdOf(volume));
    if (!disk) return;
    if (!metadata.deletionTimestamp) return status.attached || attach(attachment, volume, disk);
    if (disk.state.managedBy === spec.nodeName) delete disk.state.managedBy;
    await api.patch(`${ATTACHMENTS}/${metadata.name}`, {
      metadata: { uid: metadata.uid, finalizers: null },
    });
  }

  return controlLoop(api, { volumes: PVS, attachments: ATTACHMENTS }, ({ volumes, attachments }) =>
    Promise.allSettled(attachments.map((attachment) => sync(attachment, volumes))),
  );
}
