import { claimOf, type Claim, type Volume } from "../../model/objects";
import { isReleased, remedyWithoutClaim } from "../../advice/released";
import { migrationOf } from "../../model/marks";
import { KNOWN_FINALIZERS } from "./finalizers";
import { isChanging } from "../../model/resize";
import type { Attachment, StepInput } from "./state";

/** Why this volume must not be re-created now, with the remedy. */
export function refusalOf(volume: Volume, input: StepInput): string | undefined {
  const { attachment, flags } = input;
  const { deletionTimestamp, finalizers = [] } = volume.metadata;
  const unknown = finalizers.filter((finalizer) => !KNOWN_FINALIZERS.includes(finalizer));
  if (deletionTimestamp) return "it is being deleted";
  if (migrationOf(volume) && migrationOf(volume) !== input.migration)
    return `a migration holds it. See pv-zone-fix${flags} migrate --status -A`;
  if (attachment) {
    return (
      `it is attached to the node ${attachment.node}. ${detachAdvice(volume, attachment, flags)}. ` +
      "There is no hurry: split terms do not hold up a pod that has a node. " +
      "With --evict the repair stops the pod and starts it again"
    );
  }
  if (unknown.length > 0) {
    return `it has the unknown finalizer ${unknown.join(", ")}, whose owner may act on a deletion`;
  }
  return bindingRefusal(volume, input);
}

function bindingRefusal(volume: Volume, { claim, flags }: StepInput): string | undefined {
  if (!volume.spec.claimRef?.uid) return `it is not Bound. ${remedyWithoutClaim(volume, flags)}`;
  const refusal = claimRefusal(volume, claim);
  if (refusal && isReleased(volume))
    return `it is ${volume.status.phase}: ${refusal}. ${remedyWithoutClaim(volume, flags)}`;
  return refusal ?? phaseRefusal(volume, claim);
}

export function detachAdvice(
  { spec: { claimRef } }: Volume,
  { pods }: Attachment,
  flags: string,
): string {
  if (pods?.length === 0) return "No pod there uses it any more, so wait for the detach";
  const which = pods
    ? `the pod ${pods.join(" and ")}`
    : `its pod (see Used By in kubectl${flags} describe pvc ${claimRef?.name} -n ${claimRef?.namespace})`;
  return `A repair needs ${which} to be stopped`;
}

export const isOwnClaim = (volume: Volume, claim?: Claim): boolean =>
  !!claim && claim.metadata.uid === volume.spec.claimRef?.uid;

/** The volume controller releases a volume in any of these cases. */
export function claimRefusal(volume: Volume, claim?: Claim): string | undefined {
  const name = claimOf(volume);
  if (!claim) return `its claim ${name} does not exist`;
  if (!isOwnClaim(volume, claim)) {
    return `its claim ${name} has another UID than the volume names, so it is a different claim`;
  }
  return claim.metadata.deletionTimestamp && `its claim ${name} is being deleted`;
}

export function isBound(volume: Volume, claim?: Claim): boolean {
  return (
    volume.status.phase === "Bound" &&
    claim?.status.phase === "Bound" &&
    claim.spec.volumeName === volume.metadata.name &&
    isOwnClaim(volume, claim)
  );
}

function phaseRefusal(volume: Volume, claim?: Claim): string | undefined {
  if (!claim || !isBound(volume, claim))
    return "it and its claim are not both Bound. Wait until they are";
  return isChanging(volume, claim)
    ? "a resize or a change of its class is under way. Let it end first"
    : undefined;
}
