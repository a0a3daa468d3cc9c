// Why a disk cannot be given to its claim as it is, and what to do.
import { CLASS_TAG } from "../../../core/disk-tags";
import type { ListedDisk } from "../../model/listed-disk";
import { isName, isNamespace } from "../../model/names";
import type { Names, Usage } from "./volume";

export function tagProblem(names: Names): string | undefined {
  const checks: [what: string, value: string, isValid: boolean][] = [
    ["namespace", names.namespace, isNamespace(names.namespace)],
    ["claim", names.claim, isName(names.claim)],
    ["volume", names.volume, isName(names.volume)],
    ["storage class", names.storageClass ?? "", !names.storageClass || isName(names.storageClass)],
  ];
  const [what, value] = checks.find(([, , isValid]) => !isValid) ?? [];
  return (
    what &&
    `its tags name the ${what} ${JSON.stringify(value)}, which is not a valid name in Kubernetes. ` +
      "Correct the tag in Azure, and list the disks again"
  );
}

export function stateProblem({
  attachedTo,
  state,
  provisioningState,
}: ListedDisk): string | undefined {
  if (attachedTo || /^(Attached|Reserved|Frozen)$/i.test(state)) {
    return (
      `it is attached to ${attachedTo ? `the VM ${attachedTo}` : "a VM"}, and the driver would ` +
      "take it away. Stop what uses it, wait until it is detached, and list the disks again"
    );
  }
  const isIdle = /^Unattached$/i.test(state);
  if (isIdle && /^Succeeded$/i.test(provisioningState)) return undefined;
  return (
    `its state is ${isIdle ? provisioningState : state}, in which it cannot be attached. ` +
    "List the disks again once that has ended"
  );
}

export function usageProblem(disk: ListedDisk, names: Names, usage: Usage): string | undefined {
  if (names.storageClass === undefined) {
    return `it has no tag ${CLASS_TAG}, so its storage class is unknown. Give its claim's class with --storage-class`;
  }
  const isShared = disk.maxShares > 1;
  if (isShared && !usage.accessModes) {
    return "it is a shared disk, and does not record how its claim used it. Take it alone with --disk, and give --access-mode and --volume-mode";
  }
  const forMany = usage.accessModes?.find((mode) => mode.endsWith("Many"));
  if (!forMany) return undefined;
  if (!isShared)
    return `it is not a shared disk, so the driver refuses ${forMany}. Choose another --access-mode`;
  return usage.volumeMode === "Block"
    ? undefined
    : `the driver takes ${forMany} only for a block volume. Give --volume-mode Block`;
}
