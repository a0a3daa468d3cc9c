import { createHash } from "node:crypto";
import { getProject, getStack } from "@pulumi/pulumi";

export const shortHash = (value: unknown): string =>
  createHash("sha256").update(JSON.stringify(value)).digest("hex").slice(0, 8);

/** `name` where Azure takes it as it is; otherwise cut, with a hash that keeps it unique. */
export function fitName(name: string, maxLength: number): string {
  if (name.length <= maxLength && /^[A-Za-z0-9-]*[A-Za-z0-9]$/.test(name)) return name;
  return `${name.replace(/[^A-Za-z0-9]/g, "-").slice(0, maxLength - 9)}-${shortHash(name)}`;
}

/** Type tokens are stored in users' state: one that changes needs an alias. */
export const componentType = (name: string): string => `aks-nap-webhook:index:${name}`;

/** Tells this stack's objects from others' on a shared cluster. */
export const OWNER_LABEL = "aks-nap-webhook/stack";
/** An annotation. It tells two stacks of one name apart. */
export const OWNER_ID = "aks-nap-webhook/stack-id";
export const ownerLabelOf = (project: string, stack: string): string =>
  fitName(`${project}-${stack}`, 63);
export const ownerLabelValue = (): string => ownerLabelOf(getProject(), getStack());

/** The name in Pulumi.yaml, until a user changes it. */
export const SHIPPED_PROJECT = "aks-nap-webhook";

/** The webhook's namespace, its image, and most things that belong to it. */
export const WEBHOOK_NAME = "pv-zone-fix-webhook";

/** cert-manager's namespace, and its release. */
export const CERT_MANAGER_NAME = "cert-manager";

/** The headroom's namespace, and all that is in it. */
export const HEADROOM_NAME = "headroom";

/** Distroless's `nonroot`. A number, because the kubelet cannot check a user's name. */
export const NON_ROOT_USER = 65532;
