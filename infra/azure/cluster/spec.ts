import type { Input } from "@pulumi/pulumi";
import { z } from "zod";
import { isPlain, settle } from "../../pulumi/inputs";
import { checkCluster, parseArgument, refuseOutputs, schema, type Settings } from "../../settings";
import { parseInput } from "../../settings/arguments";
import type { NapClusterArgs } from "./args";

/** The arguments that may be Outputs. */
const LATE_KEYS = [
  "resourceGroupName",
  "clusterName",
  "location",
  "tags",
  "kubernetesVersion",
  "systemNodePoolVmSize",
  "apiAllowList",
  "subnetCidr",
  "subnetId",
  "podCidr",
  "serviceCidr",
  "identityId",
  "privateDnsZoneId",
  "logWorkspaceId",
  "diskResourceGroup",
] as const;
type LateKey = (typeof LATE_KEYS)[number];

type Parsed = z.output<typeof schema> & { resourceGroupName: string; clusterName: string };

/** The arguments, parsed and with every default filled in. */
export type ClusterSpec = Omit<Parsed, LateKey | "admins"> & {
  [Key in keyof Pick<Parsed, LateKey>]: Input<NonNullable<Parsed[Key]>>;
} & Pick<NapClusterArgs, "admins" | "customize" | "upsertExistingObjects">;

/** The same once the Outputs have resolved. One that a preview does not know is missing. */
export type KnownSpec = Omit<Parsed, LateKey | "admins"> & Partial<Pick<Settings, LateKey>>;

/** With `customize` and any size of subnet, a component's caller has more freedom than a stack. */
const argumentSchema = schema.extend({ subnetCidr: z.cidrv4("an IPv4 range").optional() });

export function specOf(args: NapClusterArgs): ClusterSpec {
  const { customize, upsertExistingObjects, admins, ...options } = args;
  const entries = Object.entries(options);
  const plain = Object.fromEntries(entries.filter(([, value]) => isPlain(value)));
  const mustBePlain = entries.filter(
    ([key]) => key in schema.shape && !LATE_KEYS.some((late) => late === key),
  );
  refuseOutputs({ ...Object.fromEntries(mustBePlain), upsertExistingObjects });
  const late = LATE_KEYS.filter((key) => !isPlain(args[key])).map((key) => [
    key,
    parseInput<unknown>(key, argumentSchema.shape[key], args[key]),
  ]);
  const parsed = parseArgument("NapCluster", argumentSchema, {
    ...plain,
    admins: isPlain(admins) ? admins : undefined,
  });
  return {
    ...parsed,
    resourceGroupName: parsed.resourceGroupName ?? args.resourceGroupName,
    clusterName: parsed.clusterName ?? args.clusterName,
    ...Object.fromEntries(late),
    admins: parsed.admins ?? admins,
    customize,
    upsertExistingObjects,
  };
}

/** Waits for the Outputs, and checks the arguments against each other. */
export async function resolveSpec(spec: ClusterSpec): Promise<KnownSpec> {
  const settled = await Promise.all(LATE_KEYS.map((key) => settle<unknown>(spec[key])));
  const values = LATE_KEYS.map((key, index): unknown[] => [key, settled[index]?.value]);
  const unknown = LATE_KEYS.filter((_, index) => !settled[index]);
  const known: KnownSpec = { ...spec, ...Object.fromEntries(values), admins: undefined };

  const defaults = { ...schema.parse({}), resourceGroupName: "", clusterName: "" };
  const given = Object.entries(known).filter(([, value]) => value !== undefined);
  const overridable = spec.customize ? (["podCidr", "serviceCidr"] as const) : [];
  checkCluster("NapCluster", { ...defaults, ...Object.fromEntries(given) }, [
    ...unknown,
    ...overridable,
    // A component's `zones` says only where its gateway is.
    "systemNodePoolZones",
  ]);
  return known;
}
