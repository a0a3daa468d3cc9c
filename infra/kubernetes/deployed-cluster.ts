// The cluster that holds what earlier runs made. The state says how its provider reached it.
import type * as pulumi from "@pulumi/pulumi";
import { knownValue } from "../pulumi/inputs";
import { textOf, type StoredResource } from "../state/stored-resource";
import { storedResources } from "../state/stored-state";
import { TYPES } from "../state/types";
import { connect, sourceOf, type ClusterClient } from "./client";

export function connectThrough(provider: StoredResource | undefined): Promise<ClusterClient> {
  if (!provider) return Promise.reject(new Error("the state has no provider for it"));
  return connect(sourceOf(textOf(provider, "kubeconfig"), textOf(provider, "context")));
}

/** Undefined for Pulumi's default provider. In a stack, it resolves only once the guard has passed. */
export const providerUrnOf = (component: pulumi.Resource): Promise<string | undefined> =>
  knownValue(component.getProvider(TYPES.namespace)?.urn);

export async function connectAs(component: pulumi.Resource): Promise<ClusterClient> {
  const urn = await providerUrnOf(component);
  const providers = (await storedResources()).filter(
    ({ type }) => type === TYPES.kubernetesProvider,
  );
  return connectThrough(
    providers.find((each) => (urn ? each.urn === urn : each.name.startsWith("default"))),
  );
}
