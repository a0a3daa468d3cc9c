// The IDs and names that tie Kubernetes' objects to Azure's disks and resource groups.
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

/** The node resource group, from the first node whose `providerID` names one. */
export const nodeGroupOf = (nodes: { spec: { providerID?: string } }[]): string | undefined =>
  nodes.map(({ spec }) => groupOf(spec.providerID)?.name).find(Boolean);

export const isZoneRedundant = (sku = ""): boolean => /_ZRS$/i.test(sku);

/** On a claim: the provisioner that makes its volume. */
export const STORAGE_PROVISIONER = "volume.kubernetes.io/storage-provisioner";

/** True also where the provisioner is not known. */
export const mayProvisionDisks = (provisioner?: string): boolean =>
  [undefined, AZURE_DISK_DRIVER, "kubernetes.io/azure-disk"].includes(provisioner);

export const PROVISIONED_BY = "pv.kubernetes.io/provisioned-by";

export interface ClaimName {
  namespace: string;
  name: string;
}

export const nameOf = ({ namespace, name }: ClaimName): string => `${namespace}/${name}`;
