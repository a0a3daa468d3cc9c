// What Azure fixes when it creates a cluster. These lists only make for better messages: the
// guard refuses every replacement, whatever its cause.
import type { ManagedClusterArgs } from "@pulumi/azure-native/containerservice";
import * as pulumi from "@pulumi/pulumi";
import { field } from "../../../core";
import { settle } from "../../pulumi/inputs";
import { partsOfId } from "../../settings";
import type { LiveCluster } from "./past";

/** Each path among the inputs, and what users call it. */
const OF_CLUSTER = {
  location: "location",
  resourceGroupName: "resourceGroupName",
  resourceName: "clusterName",
  "networkProfile.outboundType": "the outbound type (outboundType or subnetCidr decides it)",
  "networkProfile.podCidr": "podCidr",
  "networkProfile.serviceCidr": "serviceCidr",
  "apiServerAccessProfile.enablePrivateCluster": "privateCluster",
  "apiServerAccessProfile.privateDNSZone": "privateDnsZoneId",
};
const WITHOUT_SETTING = [
  "dnsPrefix",
  "fqdnSubdomain",
  "nodeResourceGroup",
  "diskEncryptionSetID",
  "linuxProfile.adminUsername",
  "windowsProfile.adminUsername",
  "networkProfile.networkPlugin",
  "networkProfile.networkPluginMode",
  "networkProfile.networkDataplane",
  "networkProfile.networkPolicy",
  "networkProfile.networkMode",
  "networkProfile.podCidrs",
  "networkProfile.serviceCidrs",
  "networkProfile.dnsServiceIP",
  "networkProfile.ipFamilies",
];
const OF_POOL = {
  vmSize: "systemNodePoolVmSize",
  availabilityZones: "the system pool's zones",
  osDiskType: "systemNodePoolOsDisk",
  enableEncryptionAtHost: "encryptionAtHost",
  maxPods: "the system pool's maxPods",
  osDiskSizeGB: "the system pool's osDiskSizeGB",
};

export const FIXED_PATHS = [...Object.keys(OF_CLUSTER), ...WITHOUT_SETTING];

export interface Edit {
  setting: string;
  from: unknown;
  to: unknown;
  /** Swapping the system pool makes this edit without replacing the cluster. */
  isOfPool?: boolean;
}

export const inWords = ({ setting, from, to }: Edit): string =>
  `${setting} from ${JSON.stringify(from) ?? "unset"} to ${JSON.stringify(to) ?? "unset"}`;

/** Azure answers in its own case and order, and leaves out what is false or empty. */
export function isSameValue(a: unknown, b: unknown): boolean {
  const [left, right] = [a, b].map((value) =>
    String(Array.isArray(value) ? value.toSorted() : value || "")
      .toLowerCase()
      .replaceAll(" ", ""),
  );
  return left === right;
}

const walk = (root: unknown, path: string): unknown =>
  path.split(".").reduce((at, key) => Reflect.get(Object(at), key), root);

/** Goes through Pulumi's lifted properties: unlike `apply`, they see past unknown siblings. */
async function wantedAt(inputs: object, path: string): Promise<{ value: unknown } | undefined> {
  return settle(pulumi.output(walk(inputs, path)));
}

function actualAt(live: LiveCluster, path: string): unknown {
  const names = {
    resourceName: live.name,
    resourceGroupName: partsOfId(live.id).resourceGroupName,
  };
  return walk({ ...live, ...names }, path);
}

/** The values that a replacement would be about. */
export const fixedValuesOf = (live: LiveCluster): unknown[] => [
  ...FIXED_PATHS.map((path) => actualAt(live, path)),
  live.windowsProfile,
];

/** Where the inputs differ from the cluster in what cannot change. Unknown inputs are passed over. */
export async function fixedEdits(inputs: ManagedClusterArgs, live: LiveCluster): Promise<Edit[]> {
  const edits = await Promise.all([
    ...Object.entries(OF_CLUSTER).map(([path, setting]) => editAt(inputs, live, path, setting)),
    ...WITHOUT_SETTING.map((path) => editAt(inputs, live, path, path)),
    poolEdits(inputs, live),
  ]);
  return edits.flat().filter(({ from, to }) => !isSameValue(from, to));
}

async function editAt(
  inputs: ManagedClusterArgs,
  live: LiveCluster,
  path: string,
  setting: string,
): Promise<Edit[]> {
  const wanted = await wantedAt(inputs, path);
  const from = actualAt(live, path);
  if (!wanted) return [];
  if (!path.startsWith("apiServerAccessProfile")) {
    return wanted.value === undefined ? [] : [{ setting, from, to: wanted.value }];
  }
  // With VNet integration Azure can switch between public and private. Otherwise unset means off.
  if (live.apiServerAccessProfile?.enableVnetIntegration) return [];
  const isAzuresZone = wanted.value === undefined && isSameValue(from, "system");
  return isAzuresZone ? [] : [{ setting, from, to: wanted.value }];
}

/** The first pool of the inputs is the system pool. Azure lists its pools in any order. */
async function poolEdits(inputs: ManagedClusterArgs, live: LiveCluster): Promise<Edit[]> {
  const wanted = (key: string): ReturnType<typeof wantedAt> =>
    wantedAt(inputs, `agentPoolProfiles.0.${key}`);
  const name = (await wanted("name"))?.value;
  const pool = live.agentPoolProfiles?.find((each) => each.name === name);
  if (!pool) return [];

  const edits: Edit[] = [];
  for (const [key, setting] of Object.entries(OF_POOL)) {
    const to = (await wanted(key))?.value;
    if (to !== undefined) edits.push({ setting, from: field(pool, key), to, isOfPool: true });
  }
  // NAP's nodes use this subnet too, so a new pool would not move them.
  const subnet = await wanted("vnetSubnetID");
  if (subnet)
    edits.push({ setting: "the nodes' subnet", from: pool.vnetSubnetID, to: subnet.value });
  return edits;
}
