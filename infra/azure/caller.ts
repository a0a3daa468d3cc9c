import { getClientConfig, getClientToken } from "@pulumi/azure-native/authorization";
import type { Resource } from "@pulumi/pulumi";
import type { Admin } from "../settings";
import { principalTypeOf } from "./entra-token";
import { ResourceManager } from "./resource-manager";

/** The identity that runs Pulumi. */
export async function currentCaller(parent: Resource): Promise<Admin> {
  const [{ objectId }, { token }] = await Promise.all([
    getClientConfig({ parent }),
    getClientToken({}, { parent }),
  ]);
  return { objectId: objectId.toLowerCase(), type: principalTypeOf(token) };
}

/** Asks as that identity, which is that of `parent`'s provider. */
export async function resourceManager(parent?: Resource): Promise<ResourceManager> {
  return new ResourceManager((await getClientToken({}, { parent })).token);
}
