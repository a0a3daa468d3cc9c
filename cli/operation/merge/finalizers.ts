export const PROTECTION = "kubernetes.io/pv-protection";
const ATTACHER = "external-attacher/disk-csi-azure-com";
/** Their owners delete the disk with the volume, and take them off a volume set to Retain. */
export const RECLAIMERS = [
  "external-provisioner.volume.kubernetes.io/finalizer",
  "kubernetes.io/pv-controller",
];
export const KNOWN_FINALIZERS = [PROTECTION, ATTACHER, ...RECLAIMERS];
