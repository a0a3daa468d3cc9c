import type { z } from "zod";
import type { Query } from "../../core/kube";
import type { Api } from "./api";

/**
 * A list that many operations poll, such as a cluster's thousands of attachments. Callers share
 * the next request to start: one that is running may be older than their last write.
 */
export function sharedList<Item>(
  api: Api,
  type: z.ZodType<Item>,
  query?: Query,
): (path: string) => Promise<Item[]> {
  const running = new Map<string, Promise<unknown>>();
  const queued = new Map<string, Promise<Item[]>>();
  return (path) => {
    const next =
      queued.get(path) ??
      Promise.allSettled([running.get(path)]).then(() => {
        queued.delete(path);
        const list = api.list(path, type, query);
        running.set(path, list);
        return list;
      });
    queued.set(path, next);
    return next;
  };
}
