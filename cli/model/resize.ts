import { parseQuantity } from "../../core/quantity";
import type { Claim } from "./claim";
import type { Volume } from "./volume";

/**
 * A claim that is bound again takes its volume's size, or this annotation's if the volume has it.
 * The kubelet grows a file system only while the claim's size is the smaller.
 */
export const PRE_RESIZE = "volume.alpha.kubernetes.io/pre-resize-capacity";

const conditionsOf = ({ status }: Claim): string[] =>
  (status.conditions ?? []).filter(({ status }) => status === "True").map(({ type }) => type);
const stagesOf = ({ status }: Claim): string[] =>
  Object.values(status.allocatedResourceStatuses ?? {});

/** Whether a controller is at work on the disk, and will write to the volume when it is done. */
export function isChanging(volume: Volume, claim: Claim): boolean {
  const conditions = conditionsOf(claim);
  if (claim.status.modifyVolumeStatus || conditions.some((type) => /Modify/.test(type)))
    return true;
  if (awaitsPod(volume, claim)) return false;
  return (
    conditions.some((type) => /Resiz/.test(type)) ||
    stagesOf(claim).length > 0 ||
    bytes(claim.spec.resources.requests) > bytes(claim.status.capacity)
  );
}

/** The disk has grown. Only its file system has not, which takes a running pod. */
function awaitsPod(volume: Volume, claim: Claim): boolean {
  return (
    conditionsOf(claim).includes("FileSystemResizePending") &&
    stagesOf(claim).every((stage) => stage.startsWith("NodeResize")) &&
    bytes(volume.spec.capacity) >= bytes(claim.spec.resources.requests)
  );
}

/** The value for PRE_RESIZE, if the volume needs it and lacks it. */
export function sizeToPreserve(volume: Volume, claim?: Claim): string | undefined {
  const isNeeded = claim && awaitsPod(volume, claim) && !volume.metadata.annotations?.[PRE_RESIZE];
  return isNeeded ? claim.status.capacity?.storage : undefined;
}

const bytes = (amounts: Record<string, string> = {}): number => parseQuantity(amounts.storage);
