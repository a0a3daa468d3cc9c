// Stands in for the `az` commands that errors and docs advise. Any other command or flag is an error.
import assert from "node:assert/strict";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { listenOnLoopback } from "../../../support/processes";
import { poolAnswer } from "./answers";
import { reject } from "./rules";
import { idOf, isWithin } from "./types";

/** Each flag of `az aks nodepool add`, as the pool's properties. */
const POOL_FLAGS = {
  name: ([name]) => ({ name }),
  mode: ([mode]) => ({ mode }),
  "node-vm-size": ([vmSize]) => ({ vmSize }),
  "node-count": ([count]) => ({ count: Number(count) }),
  "max-pods": ([count]) => ({ maxPods: Number(count) }),
  "os-sku": ([osSKU]) => ({ osSKU }),
  "node-osdisk-type": ([osDiskType]) => ({ osDiskType }),
  "node-osdisk-size": ([size]) => ({ osDiskSizeGB: Number(size) }),
  "node-taints": ([taints]) => ({ nodeTaints: taints.split(",") }),
  "max-surge": ([maxSurge]) => ({ upgradeSettings: { maxSurge } }),
  "vnet-subnet-id": ([vnetSubnetID]) => ({ vnetSubnetID }),
  "enable-encryption-at-host": () => ({ enableEncryptionAtHost: true }),
  zones: (availabilityZones) => ({ availabilityZones }),
};

function changePools(azure, flags, change) {
  const path = {
    resourceGroupName: flags["resource-group"][0],
    resourceName: flags["cluster-name"][0],
  };
  const cluster = azure.get(idOf("ManagedCluster", path));
  const agentPoolProfiles = change(cluster.state);
  if (!agentPoolProfiles.some(({ mode }) => mode === "System")) {
    reject("OperationNotAllowed", "a cluster needs one system pool");
  }
  cluster.state = { ...cluster.state, agentPoolProfiles };
}

function newPool(flags, { kubernetesVersion }) {
  const given = Object.entries(flags)
    .filter(([flag]) => !["resource-group", "cluster-name"].includes(flag))
    .map(([flag, values]) => POOL_FLAGS[flag](values));
  const defaults = {
    type: "VirtualMachineScaleSets",
    mode: "User",
    count: 3,
    enableAutoScaling: false,
  };
  return poolAnswer(Object.assign(defaults, { orchestratorVersion: kubernetesVersion }, ...given));
}

const groupId = ([resourceGroupName]) => idOf("ResourceGroup", { resourceGroupName });

const diskOf = (azure, id) => azure.get(id) ?? reject("ResourceNotFound", id);
const shownDisk = ({ state: { properties, ...disk } }) => ({
  diskState: "Unattached",
  ...disk,
  ...properties,
});
const valueAt = (object, path) => path.split(".").reduce((value, key) => value?.[key], object);

async function removeAll(azure, { ids }) {
  for (const id of ids) await azure.remove(id);
}

const COMMANDS = {
  "group create": (azure, { name: [resourceGroupName], location: [location] }) =>
    azure.put("ResourceGroup", { resourceGroupName, location }),
  "group delete": (azure, { name }) => azure.remove(groupId(name)),
  "resource delete": removeAll,
  "role assignment delete": (
    azure,
    { ids, assignee: [principal] = [], role: [role] = [], scope: [scope] = [] },
  ) => {
    const matches = ({ inputs }) =>
      inputs.principalId === principal &&
      inputs.scope === scope &&
      inputs.roleDefinitionId.endsWith(role);
    return removeAll(azure, {
      ids:
        ids ??
        azure
          .ofKind("RoleAssignment")
          .filter(matches)
          .map(({ id }) => id),
    });
  },
  "resource update": (azure, { ids: [id] }) => azure.put(azure.get(id).kind, azure.get(id).inputs),
  "disk list": (azure, flags) =>
    azure
      .ofKind("Disk")
      .filter(({ id }) => isWithin(id, groupId(flags["resource-group"])))
      .map(shownDisk),
  "disk show": (azure, { ids, query: [name] = [] }) => {
    const shown = ids
      .map((id) => shownDisk(diskOf(azure, id)))
      .map((disk) => (name ? valueAt(disk, name) : disk));
    return ids.length > 1 ? shown : shown[0];
  },
  "disk update": (azure, { ids: [id], "size-gb": [size] }) => {
    const { properties } = diskOf(azure, id).state;
    if (Number(size) < properties.diskSizeGB) reject("BadRequest", "a disk cannot shrink");
    Object.assign(properties, { diskSizeGB: Number(size), diskSizeBytes: size * 2 ** 30 });
  },
  "aks start": (azure, { "resource-group": [resourceGroupName], name: [resourceName] }) => {
    const cluster = azure.get(idOf("ManagedCluster", { resourceGroupName, resourceName }));
    cluster.state = { ...cluster.state, powerState: { code: "Running" } };
  },
  "aks nodepool add": (azure, flags) =>
    changePools(azure, flags, (state) => [...state.agentPoolProfiles, newPool(flags, state)]),
  "aks nodepool delete": (azure, flags) =>
    changePools(azure, flags, (state) =>
      state.agentPoolProfiles.filter(({ name }) => name !== flags.name[0]),
    ),
};

async function run(azure, words) {
  const command = [];
  const flags = {};
  let values = command;
  for (const word of words) {
    if (word.startsWith("--")) values = flags[word.slice(2)] = [];
    else values.push(word);
  }
  const action =
    COMMANDS[command.join(" ")] ?? assert.fail(`no stand-in for az ${command.join(" ")}`);
  return action(azure, flags);
}

/** Serves the `az` that is first on a stack's PATH. */
export async function serveAz(azure) {
  const server = createServer((request, response) =>
    json(request)
      .then((words) => run(azure, words))
      .then(
        (result) => response.end(JSON.stringify(result, null, 2)),
        ({ message }) => response.writeHead(400).end(message),
      ),
  );
  return { port: await listenOnLoopback(server), stop: () => server.close() };
}
