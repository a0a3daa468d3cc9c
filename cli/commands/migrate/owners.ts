// The garbage collector deletes a claim whose owners' UIDs no longer exist, and a journal can be
// older than they are. So a claim is made only with the owners that the cluster has just shown.
import { z } from "zod";
import { ApiError } from "../../../core/kube";
import { metadata, type Owner } from "../../model/metadata";
import type { Api } from "../../read/api";
import { inNamespace } from "../../read/paths";
import type { Migration, Move } from "./journal";

const discovery = z.object({
  resources: z.array(z.object({ name: z.string(), kind: z.string(), namespaced: z.boolean() })),
});

export interface Owners {
  live: Owner[];
  /** Those that the cluster would not list. A claim is safer without them. */
  unknown: Owner[];
}

/** What has become of the owners that the journal has for a claim. */
export async function ownersOf(api: Api, namespace: string, { claim }: Move): Promise<Owners> {
  const owners: Owners = { live: [], unknown: [] };
  for (const owner of claim.metadata.ownerReferences ?? []) {
    try {
      if (await isLive(api, namespace, owner)) owners.live.push(owner);
    } catch (error) {
      // Also a server's error, as from a paused operator's conversion webhook: a pod is waiting.
      if (!(error instanceof ApiError)) throw error;
      owners.unknown.push(owner);
    }
  }
  return owners;
}

async function isLive(api: Api, namespace: string, owner: Owner): Promise<boolean> {
  const group = owner.apiVersion === "v1" ? "/api/v1" : `/apis/${owner.apiVersion}`;
  const type = (await api.find(group, discovery))?.resources.find(
    ({ name, kind }) => kind === owner.kind && !name.includes("/"),
  );
  if (!type) return false;
  const path = type.namespaced ? inNamespace(namespace, type.name, group) : `${group}/${type.name}`;
  // A list, since the roles for migrate have no right to get a workload.
  const fieldSelector = `metadata.name=${owner.name}`;
  const found = await api.list(path, z.object({ metadata }), { fieldSelector });
  return found.some(({ metadata }) => metadata.uid === owner.uid && !metadata.deletionTimestamp);
}

/** A warning for each owner that the claim will be made without, although it may exist. */
export async function ownerWarnings(
  api: Api,
  { namespace }: Migration,
  move: Move,
): Promise<string[]> {
  const { unknown } = await ownersOf(api, namespace, move);
  return unknown.map(
    ({ kind, name }) =>
      `Warning for ${namespace}/${move.claim.metadata.name}: it is made anew without its owner, the ${kind} ${name}, unless you can list that kind.`,
  );
}
