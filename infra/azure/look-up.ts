// Questions to Azure. None of them changes anything.
import { getVersion } from "@pulumi/azure-native/utilities";
import * as pulumi from "@pulumi/pulumi";
import { messageOf } from "../../core";
import { shellWord } from "../../core/shell-word";
import { runError } from "../pulumi/run-error";
import { partsOfId } from "../settings";
import { isDenied, isNotFound, remedyForLookUp } from "./errors";

export const ROLE_ASSIGNMENTS = /\/providers\/Microsoft\.Authorization\/roleAssignments\//i;

/** For each kind: its look-up, and that one's arguments for the names in an ID, outermost first. */
const LOOK_UPS = {
  group: ["resources:getResourceGroup"],
  cluster: ["containerservice:getManagedCluster", "resourceName"],
  network: ["network:getVirtualNetwork", "virtualNetworkName"],
  subnet: ["network:getSubnet", "virtualNetworkName", "subnetName"],
  identity: ["managedidentity:getUserAssignedIdentity", "resourceName"],
  registry: ["containerregistry:getRegistry", "registryName"],
  workspace: ["operationalinsights:getWorkspace", "workspaceName"],
  metricsWorkspace: ["monitor:getAzureMonitorWorkspace", "azureMonitorWorkspaceName"],
  encryptionSet: ["compute:getDiskEncryptionSet", "diskEncryptionSetName"],
  role: ["authorization:getRoleAssignment"],
  zone: ["privatedns:getPrivateZone", "privateZoneName"],
};
export type Kind = keyof typeof LOOK_UPS;

/** Azure would not say whether a resource exists. */
export interface NoAnswer {
  /** With its remedy. */
  message: string;
  isDenied: boolean;
}

/**
 * The resource with this ID, if Azure has one. The provider takes a `subscriptionId` for any
 * look-up, but the SDK's own functions do not pass one on.
 */
export async function tryToFind<Answer>(
  kind: Kind,
  id: string,
  parent: pulumi.Resource,
): Promise<{ found?: Answer; noAnswer?: NoAnswer }> {
  const [token, ...nameKeys] = LOOK_UPS[kind];
  const { subscriptionId, resourceGroupName } = partsOfId(id);
  const names = id.split("/").filter((_, index) => index >= 8 && index % 2 === 0);
  const path = Object.fromEntries(nameKeys.map((key, index) => [key, names[index]]));
  const [scope, roleAssignmentName] = id.split(ROLE_ASSIGNMENTS);
  const args =
    kind === "role"
      ? { scope, roleAssignmentName }
      : { subscriptionId, resourceGroupName, ...path };
  try {
    const options = { parent, version: getVersion() };
    return { found: await pulumi.runtime.invoke(`azure-native:${token}`, args, options) };
  } catch (error) {
    if (isNotFound(error)) return {};
    return { noAnswer: { message: cannotLookUp(id, error), isDenied: isDenied(error) } };
  }
}

const cannotLookUp = (what: string, error: unknown): string =>
  `Cannot look up ${what}: ${messageOf(error)}. ${remedyForLookUp(error)}`;

/** Undefined only where Azure says that there is none. */
export async function find<Answer>(
  kind: Kind,
  id: string,
  parent: pulumi.Resource,
): Promise<Answer | undefined> {
  const { found, noAnswer } = await tryToFind<Answer>(kind, id, parent);
  if (noAnswer) throw runError(noAnswer.message);
  return found;
}

/** A resource that `setting` names and that must exist. */
export async function existing<Answer>(
  kind: Kind,
  { setting, id }: { setting: string; id: string },
  parent: pulumi.Resource,
): Promise<Answer> {
  const found = await find<Answer>(kind, id, parent);
  if (found) return found;
  throw runError(doesNotExist(setting, id));
}

export const doesNotExist = (setting: string, id: string): string =>
  `${setting} names ${id}, which does not exist. Correct the ID, which az resource list --query "[].id" shows.`;

/** One error for every look-up that fails so, which Pulumi then prints once. */
export const DELETED_BY_HAND = runError(
  "A resource of this stack, such as its cluster, is in the state but no longer in Azure. To create " +
    "it again, run: PULUMI_K8S_DELETE_UNREACHABLE=true pulumi up --refresh",
);

/**
 * Asks Azure about a resource of the stack's own. The resource's outputs would not do: they are
 * unknown in the preview of any update, which would show all that depends on them as replaced.
 */
export function readBack<Key, Answer>(
  key: pulumi.Output<Key>,
  get: (key: Key) => Promise<Answer>,
): pulumi.Output<Answer> {
  return key.apply((known) =>
    get(known).catch((error: unknown) =>
      Promise.reject(
        isNotFound(error)
          ? DELETED_BY_HAND
          : runError(cannotLookUp("a resource of this stack", error)),
      ),
    ),
  );
}

/** `az resource update` sends a resource back without its `zones`, which Azure refuses if it has any. */
export function commandToFinish(id: string): string {
  const isAddress = /\/publicIPAddresses\/[^/]+$/i.test(id);
  return `az ${isAddress ? "network public-ip" : "resource"} update --ids ${shellWord(id)}`;
}

/** For what a finished resource always has. It is unknown while an update is due to finish it. */
export function required(
  value: pulumi.Output<string | undefined>,
  resource: pulumi.CustomResource & { provisioningState: pulumi.Output<string> },
): pulumi.Output<string> {
  const unfinished = (): pulumi.Output<string> =>
    pulumi.all([resource.id, resource.provisioningState]).apply(([id, state]): string => {
      throw runError(
        `Azure has not finished ${id}; its state is ${state}. ` +
          `Run ${commandToFinish(id)}, then pulumi up --refresh.`,
      );
    });
  return value.apply((found) => (found ? pulumi.output(found) : unfinished()));
}
