// Stands in for the azure-native provider, after its Diff, Create, Read and Update.
import { isDeepStrictEqual } from "node:util";
import { UNKNOWN } from "../provider-server";
import { isMap, writablePart } from "./answers";
import { reject } from "./rules";
import { checkAgainstSchema } from "./schemas";
import { bodyOf, idOf, replacingPaths, SUBSCRIPTION_ID } from "./types";

const at = (object, path) => path.split(".").reduce((value, key) => value?.[key], object);

/** `stored` with whatever differs between two answers. What it lacks is copied whole. */
export function withChanges(stored, before, after) {
  if ([stored, before, after].every(Array.isArray)) {
    return after.map((item, index) =>
      index < Math.min(stored.length, before.length)
        ? withChanges(stored[index], before[index], item)
        : item,
    );
  }
  if (![stored, before, after].every(isMap)) return after;
  const result = { ...stored };
  for (const key of Object.keys({ ...before, ...after })) {
    if (isDeepStrictEqual(before[key], after[key])) continue;
    result[key] = withChanges(stored[key], before[key], after[key]);
  }
  return result;
}

export class AzureNativeStandIn {
  /** Further paths of a cluster that replace it, as a later provider may have. */
  alsoReplacesOn = [];
  subscriptionId = SUBSCRIPTION_ID;

  constructor(private azure) {}

  diff(kind, olds, news) {
    const differs = (path) => !isDeepStrictEqual(at(olds, path), at(news, path));
    const further = kind === "ManagedCluster" ? this.alsoReplacesOn : [];
    const replaces = [...replacingPaths(kind), ...further]
      .filter(differs)
      .map((path) => path.split(".")[0]);
    return { changed: Object.keys({ ...olds, ...news }).filter(differs), replaces };
  }

  async create(kind, inputs, isPreview) {
    if (isPreview) return { id: "", state: previewState(kind, inputs) };
    const id = idOf(kind, inputs);
    if (this.azure.get(id)) throw new Error(`cannot create already existing resource '${id}'`);
    checkAgainstSchema(kind, inputs);
    return { id, state: await this.azure.put(kind, inputs) };
  }

  update(kind, { inputs, state: { name, location } }, isPreview) {
    if (isPreview) return { ...previewState(kind, inputs), name, location };
    checkAgainstSchema(kind, inputs);
    return this.azure.put(kind, inputs);
  }

  read(kind, id, stored) {
    const state = this.azure.get(id)?.state;
    if (!state) return undefined;
    const [before, after] = [stored.state, state].map((answer) => writablePart(kind, answer));
    return { state, inputs: withChanges(stored.inputs, before, after) };
  }

  remove = (id) => this.azure.remove(id);

  invoke(name, args) {
    const { azure, subscriptionId } = this;
    azure.calls++;
    if (name === "getClientConfig") return { objectId: azure.caller.objectId, subscriptionId };
    if (name === "getClientToken") return { token: azure.caller.token };
    const isCredentials = name === "listManagedClusterUserCredentials";
    const path = { subscriptionId, ...args };
    const id = idOf(isCredentials ? "ManagedCluster" : name.replace(/^get/, ""), path);
    azure.authorizeRead(id);
    if (name === "getRoleAssignment")
      return azure.get(id)?.state ?? reject("RoleAssignmentNotFound", id);
    if (!azure.get(idOf("ResourceGroup", path))) reject("ResourceGroupNotFound", id);
    if (!azure.get(id)) reject("ResourceNotFound", id);
    if (!isCredentials) return azure.get(id).state;
    return { kubeconfigs: [{ value: btoa(azure.kubeconfigOf(id)) }] };
  }
}

/** Only the inputs are known, also inside an object that is itself an input. */
function previewState(kind, inputs) {
  const state = bodyOf(kind, inputs);
  if (kind !== "ManagedCluster") return state;
  const plus = (value, key) => (isMap(value) ? { ...value, [key]: UNKNOWN } : value);
  return {
    ...state,
    identity: plus(state.identity, "principalId"),
    oidcIssuerProfile: plus(state.oidcIssuerProfile, "issuerURL"),
    networkProfile: plus(state.networkProfile, "loadBalancerProfile"),
    agentPoolProfiles: state.agentPoolProfiles.map?.((pool) => plus(pool, "nodeImageVersion")),
  };
}
