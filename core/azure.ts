// What the program and the CLI both know about Azure's disks and names.

/** Azure ignores the letter case of names and IDs, and its tools differ in it. */
export const equalsIgnoringCase = (one?: string, other?: string): boolean =>
  one?.toLowerCase() === other?.toLowerCase();

export const isZoneRedundant = (sku = ""): boolean => /_ZRS$/i.test(sku);

/** Premium SSD v2 and Ultra. They have 4096-byte sectors by default, and slow snapshots. */
export const isV2OrUltra = (sku = ""): boolean => /^(PremiumV2|UltraSSD)_/i.test(sku);

/** The tags with which the disk driver says whom it has made a disk for. */
export const CREATED_FOR = {
  namespace: "kubernetes.io-created-for-pvc-namespace",
  claim: "kubernetes.io-created-for-pvc-name",
  volume: "kubernetes.io-created-for-pv-name",
};
