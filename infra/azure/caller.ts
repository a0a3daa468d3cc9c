import { getClientConfig, getClientToken } from "@pulumi/azure-native/authorization";
import type { Resource } from "@pulumi/pulumi";
import type { Sources } from "../losses/holding";
import type { Admin } from "../settings";
import { principalTypeOf } from "./entra-token";
import { endpointFor, ResourceManager } from "./resource-manager";

/** The identity that runs Pulumi. */
export async function currentCaller(parent: Resource): Promise<Admin> {
  const [{ objectId }, { token }] = await Promise.all([
    getClientConfig({ parent }),
    getClientToken({}, { parent }),
  ]);
  return { objectId: objectId.toLowerCase(), type: principalTypeOf(token) };
}

/** Asks as that identity, which is that of `parent`'s provider. `deadline` is a time as from `Date.now()`. */
export async function resourceManager(
  parent?: Resource,
  deadline?: number,
): Promise<ResourceManager> {
  const { token } = await getClientToken({}, { parent });
  return new ResourceManager(
    token,
    endpointFor(token),
    deadline && Math.max(1, deadline - Date.now()),
  );
}

export const azureSources = (parent?: Resource): Sources => ({
  azure: () => resourceManager(parent),
});
