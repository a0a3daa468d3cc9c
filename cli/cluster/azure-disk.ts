// What a PersistentVolume says about its Azure disk.
import { AZURE_DISK_DRIVER } from "../../core";

interface Source {
  csi?: { driver: string; volumeHandle: string };
  azureDisk?: { diskURI: string };
}

/** Undefined for any other kind of volume. */
export const diskIdOf = ({ csi, azureDisk }: Source): string | undefined =>
  csi?.driver === AZURE_DISK_DRIVER ? csi.volumeHandle : azureDisk?.diskURI;

export interface Group {
  name: string;
  /** In lower case, since Azure ignores the case and its tools differ in it. */
  id: string;
}

/** The resource group in a resource's ID, or in a node's `providerID`. */
export function groupOf(resourceId = ""): Group | undefined {
  const [id, name] = /\/subscriptions\/[^/]+\/resourceGroups\/([^/]+)/i.exec(resourceId) ?? [];
  return id && name ? { name, id: id.toLowerCase() } : undefined;
}

export const isZoneRedundant = (sku: string): boolean => /_ZRS$/i.test(sku);

export const PROVISIONED_BY = "pv.kubernetes.io/provisioned-by";

export interface ClaimName {
  namespace: string;
  name: string;
}

export const nameOf = ({ namespace, name }: ClaimName): string => `${namespace}/${name}`;
