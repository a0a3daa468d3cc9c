import type { Volume } from "../../model/objects";
import type { Wait } from "../step";

export type Write =
  | "save"
  | "hold"
  | "delete"
  | "unprotect"
  | "announce"
  | "create"
  | "rebind"
  | "tidy"
  | "release"
  | "forget";

export interface WriteStep {
  kind: "write";
  write: Write;
  volume: Volume;
  /** What to report once it is written, where the next state could no longer tell. */
  last?: EndStep;
}

export interface EndStep {
  kind: "unchanged" | "refused" | "stuck";
  reason: string;
}

/** `undo` is written if the wait times out. */
export type Step = WriteStep | EndStep | (Wait & { undo?: WriteStep[] });

export const write = (what: Write, volume: Volume): WriteStep => ({
  kind: "write",
  write: what,
  volume,
});
