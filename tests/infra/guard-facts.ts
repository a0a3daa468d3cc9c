// Facts for the guard's decisions, from the program's own inputs and the stand-in's answers to them.
import { managedClusterArgs } from "../../infra/azure/cluster/managed-cluster-args";
import { specOf } from "../../infra/azure/cluster/spec";
import { wantedBy } from "../../infra/azure/guard/fixed-properties";
import { shortHash } from "../../infra/names";
import { storedResource } from "../../infra/state/stored-resource";
import { answerTo } from "../sandbox/stand-ins/azure/answers";
import { idOf, SUBSCRIPTION_ID } from "../sandbox/stand-ins/azure/types";

const NAMES = { resourceGroupName: "rg-shop", clusterName: "shop" };
const COMPONENT = "urn:pulumi:dev::p::aks-nap-webhook:index:NapCluster";

const asked = new Map();

/** The spec and the inputs for some settings. */
export function askedFor(settings = {}) {
  const key = JSON.stringify(settings);
  if (!asked.has(key)) asked.set(key, ask(settings));
  return asked.get(key);
}

async function ask(settings) {
  const spec = specOf({ ...NAMES, ...settings });
  const args = managedClusterArgs(spec, { resourceGroupName: spec.resourceGroupName });
  return { spec, args, wanted: await wantedBy(args) };
}

/** What Azure and the state have after a first `up` with these settings. */
export async function deployed(settings = {}) {
  const { spec, args } = await askedFor(settings);
  const make = (kind, inputs) => answerTo({ id: idOf(kind, inputs), kind, inputs }, undefined, {});
  const { resourceGroupName, location } = spec;
  const group = make("ResourceGroup", { resourceGroupName, location });
  const cluster = make("ManagedCluster", args);
  const stored = (type, outputs) => storedResource(`${COMPONENT}$${type}::aks`, outputs);
  return {
    group,
    cluster,
    prior: {
      clusterUid: cluster.resourceUID,
      intent: { creates: { id: cluster.id } },
      group: stored("azure-native:resources:ResourceGroup", group),
      cluster: stored("azure-native:containerservice:ManagedCluster", structuredClone(cluster)),
      ownIds: [],
    },
  };
}

/** The same, with the cluster Failed in Azure and in the state. */
export function failed(world, { cameUp, disks = [] }) {
  const next = structuredClone(world);
  next.cluster.provisioningState = next.prior.cluster.outputs.provisioningState = "Failed";
  if (!cameUp) delete next.prior.clusterUid;
  return { ...next, nodeData: disks ? { items: disks } : { reason: "403" } };
}

/** The facts of a run on `world` with these settings. */
export async function factsOf(world, { replaceCluster, ...settings } = {}) {
  const { spec, args, wanted } = await askedFor(settings);
  return {
    isPreview: false,
    subscriptionId: SUBSCRIPTION_ID,
    hasCustomize: false,
    takenNames: [],
    ...world,
    spec: { ...spec, replaceCluster },
    fromSettings: wanted,
    inputs: { ...wanted, declaration: shortHash(args) },
  };
}

/** The path of every value in an answer that is no object or list. */
export const leavesOf = (value, path = []) =>
  typeof value === "object"
    ? Object.entries(value).flatMap(([key, item]) => leavesOf(item, [...path, key]))
    : value === undefined
      ? []
      : [path];

export function alter(root, path) {
  const holder = path.slice(0, -1).reduce((at, key) => at[key], root);
  const value = holder[path.at(-1)];
  holder[path.at(-1)] = { boolean: !value, number: value + 1, string: `${value}1` }[typeof value];
}
