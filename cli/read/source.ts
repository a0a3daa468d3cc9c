// Where a command gets its objects from: a cluster, or files that kubectl wrote.
import type { ItemOf, Resource } from "../model/snapshot";
import type { ClusterOptions } from "./api";

export interface SourceOptions extends ClusterOptions {
  filename?: string[];
  disks?: string[];
  /** Called between the pages of a long list. */
  onProgress?: (resource: Resource, count: number) => void;
}

export interface Source {
  /** The namespace of the kubeconfig's context. Files have none. */
  namespace?: string;
  /**
   * Undefined if RBAC forbids it. Files pass over `fieldSelector`, which only saves time, so the
   * caller filters too.
   */
  list<Name extends Resource>(
    resource: Name,
    scope?: { namespace?: string; fieldSelector?: string },
  ): Promise<ItemOf<Name>[] | undefined>;
  /** Undefined: cannot tell. */
  hasNamespace(name: string): Promise<boolean | undefined>;
  /** For files: the command that writes all that the caller reads. */
  dumpCommand?: string;
}

/** For a kind without which a command can say nothing. */
export async function listOrRefuse<Name extends Resource>(
  source: Source,
  resource: Name,
  namespace?: string,
): Promise<ItemOf<Name>[]> {
  const items = await source.list(resource, { namespace });
  if (items) return items;
  throw lackOfRight(resource, namespace);
}

export const lackOfRight = (resource: Resource, namespace?: string): Error =>
  new Error(
    `it is forbidden to list ${resource}${namespace ? ` in the namespace ${namespace}` : ""}. Ask the cluster's admin for that right`,
  );

/** A mistyped namespace has nothing in it either. Call this before you report that. */
export async function requireNamespace(source: Source, name: string): Promise<void> {
  const exists = await source.hasNamespace(name);
  if (exists) return;
  throw new Error(
    exists === false
      ? `there is no namespace ${name}. Check -n`
      : `nothing shows that the namespace ${name} exists. Check -n`,
  );
}

/** The same for a command that gives no all-clear, and so goes on where it may not ask. */
export async function refuseAbsentNamespace(source: Source, name: string): Promise<void> {
  if ((await source.hasNamespace(name)) === false) await requireNamespace(source, name);
}
