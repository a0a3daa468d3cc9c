import { shellWord } from "../../core/shell-word";
import { groupIdOf } from "../settings";

const PRINCIPAL = "identity.principalId || values(identity.userAssignedIdentities)[0].principalId";

/** Lets a cluster use the disks in `group`. Azure knows which cluster a node resource group belongs to. */
export function diskRoleCommand(
  group: string,
  { subscriptionId, nodeGroup }: { subscriptionId: string; nodeGroup: string },
): string {
  const cluster = `az group show --subscription ${shellWord(subscriptionId)} --name ${shellWord(nodeGroup)} --query managedBy -o tsv`;
  const identity = `az resource show --ids "$(${cluster})" --query ${shellWord(PRINCIPAL)} -o tsv`;
  return (
    `az role assignment create --role Contributor --scope ${shellWord(groupIdOf(subscriptionId, group))} ` +
    `--assignee-principal-type ServicePrincipal --assignee-object-id "$(${identity})"`
  );
}
