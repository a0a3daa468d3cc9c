import { describe, inProse, type Connection } from "../../advice/command";
import { migrationStatus, remedyWithoutClaim } from "../../advice/operations";
import { areBound, isOwnClaim } from "../../model/binding";
import type { Claim } from "../../model/claim";
import { migrationOf } from "../../model/marks";
import { isChanging } from "../../model/resize";
import { claimKeyOf, isReleased, type Volume } from "../../model/volume";
import { KNOWN_FINALIZERS } from "./finalizers";
import type { Attachment, StepInput } from "./state";

/** Why this volume must not be re-created now, with the remedy. */
export function refusalOf(volume: Volume, input: StepInput): string | undefined {
  const { attachment, connection } = input;
  const { deletionTimestamp, finalizers = [] } = volume.metadata;
  const unknown = finalizers.filter((finalizer) => !KNOWN_FINALIZERS.includes(finalizer));
  if (deletionTimestamp) return "it is being deleted";
  if (migrationOf(volume) && migrationOf(volume) !== input.migration)
    return `a migration holds it. See: ${inProse(migrationStatus(), connection)}`;
  if (attachment) {
    return (
      `it is attached to the node ${attachment.node}. ${detachAdvice(volume, attachment, connection)}. ` +
      "There is no hurry: split terms do not hold up a pod that has a node. " +
      "With --evict the repair stops the pod and starts it again"
    );
  }
  if (unknown.length > 0) {
    return `it has the unknown finalizer ${unknown.join(", ")}, whose owner may act on a deletion`;
  }
  return bindingRefusal(volume, input);
}

function bindingRefusal(volume: Volume, { claim, connection }: StepInput): string | undefined {
  if (!volume.spec.claimRef?.uid)
    return `it is not Bound. ${remedyWithoutClaim(volume, connection)}`;
  const refusal = claimRefusal(volume, claim);
  if (refusal && isReleased(volume))
    return `it is ${volume.status.phase}: ${refusal}. ${remedyWithoutClaim(volume, connection)}`;
  return refusal ?? phaseRefusal(volume, claim);
}

export function detachAdvice(
  { spec: { claimRef } }: Volume,
  { pods }: Attachment,
  connection: Connection,
): string {
  if (pods?.length === 0) return "No pod there uses it any more, so wait for the detach";
  if (pods) return `A repair needs the pod ${pods.join(" and ")} to be stopped`;
  const usedBy = describe("pvc", { metadata: claimRef ?? { namespace: "default", name: "" } });
  return `A repair needs its pod to be stopped, which is under Used By in: ${inProse(usedBy, connection)}`;
}

/** The volume controller releases a volume in any of these cases. */
export function claimRefusal(volume: Volume, claim?: Claim): string | undefined {
  const name = claimKeyOf(volume);
  if (!claim) return `its claim ${name} does not exist`;
  if (!isOwnClaim(volume, claim)) {
    return `its claim ${name} has another UID than the volume names, so it is a different claim`;
  }
  return claim.metadata.deletionTimestamp && `its claim ${name} is being deleted`;
}

function phaseRefusal(volume: Volume, claim?: Claim): string | undefined {
  if (!claim || !areBound(volume, claim))
    return "it and its claim are not both Bound. Wait until they are";
  return isChanging(volume, claim)
    ? "a resize or a change of its class is under way. Let it end first"
    : undefined;
}
