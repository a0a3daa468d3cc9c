import type { Step } from "../../advice/command";

export type Cause =
  | "split"
  | "zone"
  | "pool-limit"
  | "capacity"
  | "claim"
  | "multi-attach"
  | "lost-node"
  | "premium"
  | "attach-limit"
  | "attach-error"
  | "mount-error"
  | "other"
  | "zone-loss"
  | "unknown";

export interface Finding {
  cause: Cause;
  /** Only those at fault. */
  volumes: string[];
  message: string;
  /** The same without the names of the pod and its volumes. Pods that share it are one finding. */
  summary: string;
  remedy: Step[];
  /** For `zone-loss`. */
  zones?: string[];
  /** For `other`, when none of explain's checks finds an obstacle. */
  unexplained?: true;
  /** A disk is about to be deleted, or the pod to run on an empty one. */
  dataAtRisk?: true;
  /** The zone that is down and affects the pod. `canMove` is unset if explain cannot tell. */
  outage?: { zone: string; canMove?: boolean };
}
