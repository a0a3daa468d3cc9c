// Gives the state of any earlier release today's form. Nothing else knows what those releases stored.
import { field } from "../../core";
import { componentType } from "../names";
import { adminRolesOf, principalOf } from "./admins";
import { PriorState } from "./prior-state";
import { storedResource, type StoredResource } from "./stored-resource";
import { TYPES } from "./types";

export function upgraded(stored: StoredResource[]): StoredResource[] {
  const named = stored.map((resource) => withName(resource, stored));
  return withDeployers(withNamespacesMarked(named));
}

/** 0.1.0 recorded no name of a NapCluster, but its issuer is that of one cluster alone. */
export function withName(component: StoredResource, all: StoredResource[]): StoredResource {
  const { name, oidcIssuerUrl } = component.outputs;
  if (component.type !== TYPES.napCluster || name || !oidcIssuerUrl) return component;
  const cluster = all.find(
    ({ outputs }) => field(outputs.oidcIssuerProfile, "issuerURL") === oidcIssuerUrl,
  );
  return cluster
    ? { ...component, outputs: { ...component.outputs, name: cluster.name } }
    : component;
}

const WITH_NAMESPACE = ["CertManager", "Headroom", "ZoneFixWebhook"].map(componentType);

/** 0.1.0 did not retain namespaces. A component that retains its own says so in its outputs. */
function withNamespacesMarked(all: StoredResource[]): StoredResource[] {
  const unretained = all
    .filter(({ type, outputs }) => WITH_NAMESPACE.includes(type) && !outputs.keptNamespace)
    .map((component) => new PriorState(component, all).child(TYPES.namespace));
  return all.map((each) => (unretained.includes(each) ? { ...each, lacksRetention: true } : each));
}

/**
 * Up to 0.2.0 nothing recorded whether `admins` was set. Without it there was one admin, which was
 * no group. Such an admin is taken for a deployer, and so keeps its role while `admins` is unset.
 */
function withDeployers(all: StoredResource[]): StoredResource[] {
  const intents = all
    .filter(({ type }) => type === TYPES.napCluster)
    .flatMap((component) => {
      const prior = new PriorState(component, all);
      const intent = prior.child(TYPES.intent) ?? emptyIntentOf(component);
      const [only, ...others] = adminRolesOf(prior);
      const isDeployer = only && others.length === 0 && only.outputs.principalType !== "Group";
      if (intent.outputs.deployers || !isDeployer) return [];
      return [{ ...intent, outputs: { ...intent.outputs, deployers: [principalOf(only)] } }];
    });
  return [...all.filter(({ urn }) => !intents.some((intent) => intent.urn === urn)), ...intents];
}

const emptyIntentOf = ({ urn, type }: StoredResource): StoredResource =>
  storedResource(
    urn.replace(`${type}::`, () => `${type}$${TYPES.intent}::`),
    {},
  );
