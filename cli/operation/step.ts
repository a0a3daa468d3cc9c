// The steps of an operation are plain data, so that a pure function can choose them.
import { essenceOf } from "../model/azure-error";
import { oneLine } from "../output/wording";

export interface Request {
  method: "POST" | "PUT" | "PATCH" | "DELETE";
  path: string;
  body?: object;
}

export interface Write extends Request {
  kind: "write";
  /** As in "evicted the pod db-0". */
  did: string;
}

export interface Wait {
  kind: "wait";
  /** What it waits for. It stays the same while the wait lasts. */
  reason: string;
  /** The error or event, as the cluster reported it. */
  detail?: string;
  /** The cluster has reported an error, so the wait is a short one. */
  isFailing?: boolean;
}

interface Stored {
  metadata: { uid: string; resourceVersion: string };
}

export const wait = (reason: string, detail?: string): Wait => ({
  kind: "wait",
  reason,
  detail: detail && oneLine(essenceOf(detail)),
});

export const failing = (reason: string, detail: string): Wait => ({
  ...wait(reason, detail),
  isFailing: true,
});

export const writing = (did: string, request: Request): Write => ({
  kind: "write",
  did,
  ...request,
});

export const create = (did: string, path: string, body: object): Write =>
  writing(did, { method: "POST", path, body });

export const patch = (did: string, path: string, body: object): Write =>
  writing(did, { method: "PATCH", path, body });

/** Never removes a later object of the same name. */
export const remove = (did: string, path: string, { metadata: { uid } }: Stored): Write =>
  writing(did, { method: "DELETE", path, body: { preconditions: { uid } } });

/** In a patch's metadata, it makes the patch fail unless the object is as it was read. */
export const guard = ({ metadata: { uid, resourceVersion } }: Stored): object => ({
  uid,
  resourceVersion,
});
