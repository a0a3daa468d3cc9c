import { attachment } from "../model/attachment";
import type { Api } from "../read/api";
import { sharedList } from "../read/shared-list";

/** Gives the node that one of some volumes is attached to. */
export type AttachedNode = (volumes: string[]) => Promise<string | undefined>;

/** Attachments cannot be selected by volume, so all of a run's callers share the list. */
export function attachedNodeIn(api: Api): AttachedNode {
  const list = sharedList(api, attachment);
  return async (volumes) =>
    (await list("/apis/storage.k8s.io/v1/volumeattachments")).find(({ spec }) =>
      volumes.includes(spec.source.persistentVolumeName ?? ""),
    )?.spec.nodeName;
}
