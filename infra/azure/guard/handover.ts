// A resource that leaves the program is deleted. So pointing a stack at an existing resource
// deletes the one that it made, even if the two are the same.
import { runError } from "../../pulumi/run-error";
import { ofKind, textOf, type StoredResource } from "../../pulumi/stored-state";
import { isWithin } from "../look-up";
import { permits, tokenFor } from "./tokens";

export interface Handover {
  setting: string;
  /** The existing resource, if the setting names one. */
  id: string | undefined;
  /** The type of the stack's own. */
  kind: string;
  /** Completes "That deletes the stack's ...". */
  loss: string;
  /** Another token, or another refusal, has dealt with the loss. */
  isCovered?: boolean;
}

export function refuseIfWithin(
  doomed: string[],
  setting: string,
  id: string | undefined,
  remedy = "Name one that lies elsewhere, or undo the edit.",
): void {
  const owned = id && doomed.find((scope) => isWithin(id, scope));
  if (!owned) return;
  throw runError(
    `Refused to set ${setting} to ${id}: this stack would delete it with ${owned}. ${remedy}`,
  );
}

export function checkHandover(
  { setting, id, kind, loss, isCovered }: Handover,
  stored: StoredResource[],
  replaceCluster: string | undefined,
): void {
  const ownId = textOf(ofKind(stored, kind)[0], "id");
  if (!id || !ownId) return;
  refuseIfWithin([ownId], setting, id);
  const token = tokenFor(ownId.toLowerCase(), id.toLowerCase());
  if (isCovered || permits(replaceCluster, token)) return;
  throw runError(
    `Refused to set ${setting} on a stack that has made its own. That deletes the stack's ${loss}, ` +
      `${ownId}. Undo the edit, or set replaceCluster to ${token} ` +
      "(after any other token that this run needs, with a space between).",
  );
}
