// What Azure fixes when it creates a cluster. These lists only make for better messages: the
// guard refuses every replacement, whatever its cause.
import type {
  GetManagedClusterResult,
  ManagedClusterArgs,
} from "@pulumi/azure-native/containerservice";
import * as pulumi from "@pulumi/pulumi";
import { limitsAddresses } from "../../losses/kinds/protections";
import { field } from "../../../core";
import { settle } from "../../pulumi/inputs";
import { NAP_CLUSTER_FIELDS, partsOfId } from "../../settings";
import type { Setting } from "../../settings/setting";

export type LiveCluster = GetManagedClusterResult;

export const NODES_SUBNET = "the nodes' subnet";

const SYSTEM_POOL = "agentPoolProfiles.0.";

/** Each path among the inputs that one setting decides, with that setting. */
const OF_SETTINGS = Object.entries<Setting>(NAP_CLUSTER_FIELDS).flatMap(
  ([key, { fixed }]): [string, string][] => (typeof fixed === "string" ? [[fixed, key]] : []),
);

/** Each path, and what users call it. */
const OF_CLUSTER = {
  "networkProfile.outboundType": "the outbound type (outboundType or subnetCidr decides it)",
  ...Object.fromEntries(OF_SETTINGS.filter(([path]) => !path.startsWith(SYSTEM_POOL))),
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
/** The same within the system pool. */
const OF_POOL = {
  ...Object.fromEntries(
    OF_SETTINGS.flatMap(([path, key]) =>
      path.startsWith(SYSTEM_POOL) ? [[path.slice(SYSTEM_POOL.length), key] as const] : [],
    ),
  ),
  availabilityZones: "the system pool's zones",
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
  isSecret?: true;
}

export const inWords = ({ setting, from, to, isSecret }: Edit): string =>
  isSecret
    ? `${setting}, which is set by a secret`
    : `${setting} from ${JSON.stringify(from) ?? "unset"} to ${JSON.stringify(to) ?? "unset"}`;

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

/** What the inputs ask for, by path. One that a preview does not know is missing. */
export interface Wanted {
  values: Map<string, unknown>;
  /** The whole system pool, which is the first of the inputs. */
  systemPool?: unknown;
  /** The paths whose values no message may show. */
  secrets?: string[];
}

const POOL_PATHS = ["name", "vnetSubnetID", ...Object.keys(OF_POOL)].map(inSystemPool);

function inSystemPool(key: string): string {
  return SYSTEM_POOL + key;
}

export async function wantedBy(inputs: ManagedClusterArgs): Promise<Wanted> {
  // Through Pulumi's lifted properties: unlike `apply`, they see past unknown siblings.
  const at = (path: string): ReturnType<typeof settle> => settle(pulumi.output(walk(inputs, path)));
  const values = new Map<string, unknown>();
  const secrets: string[] = [];
  for (const path of [...FIXED_PATHS, ...POOL_PATHS, ALLOW_LIST]) {
    const settled = await at(path);
    if (settled) values.set(path, settled.value);
    if (settled?.isSecret) secrets.push(path);
  }
  return { values, secrets, systemPool: (await at("agentPoolProfiles.0"))?.value };
}

const ALLOW_LIST = "apiServerAccessProfile.authorizedIPRanges";

/** Undefined while a preview does not know. */
export function isApiOpen({ values }: Wanted): boolean | undefined {
  if (!values.has(ALLOW_LIST)) return undefined;
  return (
    !limitsAddresses(values.get(ALLOW_LIST)) &&
    !values.get("apiServerAccessProfile.enablePrivateCluster")
  );
}

function actualAt(live: LiveCluster, path: string): unknown {
  const names = {
    resourceName: live.name,
    resourceGroupName: partsOfId(live.id).resourceGroupName,
  };
  return walk({ ...live, ...names }, path);
}

/** Where the inputs differ from the cluster in what cannot change. Unknown inputs are passed over. */
export function fixedEdits({ values, secrets = [] }: Wanted, live: LiveCluster): Edit[] {
  const settings = [...Object.entries(OF_CLUSTER), ...WITHOUT_SETTING.map((path) => [path, path])];
  const edits = settings
    .filter(([path = ""]) => values.has(path) && isFixedAt(path, values.get(path), live))
    .map(([path = "", setting = ""]) => ({
      setting,
      from: actualAt(live, path),
      to: values.get(path),
      ...(secrets.includes(path) && ({ isSecret: true } as const)),
    }));
  return [...edits, ...poolEdits(values, live)].filter(({ from, to }) => !isSameValue(from, to));
}

function isFixedAt(path: string, wanted: unknown, live: LiveCluster): boolean {
  if (!path.startsWith("apiServerAccessProfile")) return wanted !== undefined;
  // With VNet integration Azure can switch between public and private. Otherwise unset means off.
  if (live.apiServerAccessProfile?.enableVnetIntegration) return false;
  return wanted !== undefined || !isSameValue(actualAt(live, path), "system");
}

/** Azure lists its pools in any order. */
function poolEdits(values: Wanted["values"], live: LiveCluster): Edit[] {
  const wanted = (key: string): unknown => values.get(inSystemPool(key));
  const pool = live.agentPoolProfiles?.find(({ name }) => name === wanted("name"));
  if (!pool) return [];
  const edits = Object.entries(OF_POOL)
    .filter(([key]) => wanted(key) !== undefined)
    .map(([key, setting]) => ({
      setting,
      from: field(pool, key),
      to: wanted(key),
      isOfPool: true,
    }));
  // NAP's nodes use this subnet too, so a new pool would not move them.
  const subnet = { setting: NODES_SUBNET, from: pool.vnetSubnetID, to: wanted("vnetSubnetID") };
  return values.has(inSystemPool("vnetSubnetID")) ? [...edits, subnet] : edits;
}
