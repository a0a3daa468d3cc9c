import type { Input } from "@pulumi/pulumi";
import { z } from "zod";
import { isPlain, settle } from "../../pulumi/inputs";
import * as settings from "../../settings";
import { keysOf, NAP_CLUSTER_FIELDS, parseArgument, type Settings } from "../../settings";
import { parseInput } from "../../settings/arguments";
import type { Planned } from "../preflight/needs";
import type { NapClusterArgs } from "./args";

type Fields = typeof NAP_CLUSTER_FIELDS;
/** The arguments that may be Outputs. */
type LateKey = {
  [Key in keyof Fields]: Fields[Key] extends { mayBeOutput: true } ? Key : never;
}[keyof Fields];

const KEYS = keysOf(NAP_CLUSTER_FIELDS);
const isLate = (key: keyof Fields): key is LateKey => "mayBeOutput" in NAP_CLUSTER_FIELDS[key];
const LATE_KEYS = KEYS.filter(isLate);

type Parsed = Pick<Settings, keyof Fields> & { resourceGroupName: string; clusterName: string };

/** The arguments, parsed and with every default filled in. */
export type ClusterSpec = Omit<Parsed, LateKey | "admins"> & {
  [Key in keyof Pick<Parsed, LateKey>]: Input<NonNullable<Parsed[Key]>>;
} & Pick<NapClusterArgs, "admins" | "customize" | "upsertExistingObjects"> & {
    managedPrometheus: boolean;
    planned?: Planned;
  };

/** The same once the Outputs have resolved. One that a preview does not know is missing. */
export type KnownSpec = Omit<Parsed, LateKey | "admins"> & Partial<Pick<Settings, LateKey>>;

/** With `customize` and any size of subnet, a component's caller has more freedom than a stack. */
const argumentSchema = settings.object({
  ...settings.shapeOf(NAP_CLUSTER_FIELDS),
  subnetCidr: z.cidrv4("an IPv4 range").optional(),
  managedPrometheus: settings.flag.default(false),
  planned: settings
    .object({
      nodePools: settings.listOf(settings.nodePool).optional(),
      storageClasses: settings.listOf(settings.storageClass).optional(),
      acrId: settings.registryId.optional(),
      monitoring: settings.monitoringSpec.optional(),
    })
    .optional(),
});

export function specOf(args: NapClusterArgs): ClusterSpec {
  const { customize, upsertExistingObjects, admins, clusterOverrides = {}, ...options } = args;
  const entries = Object.entries(options);
  const early = Object.fromEntries(
    entries.filter(([key, value]) => isPlain(value) || !LATE_KEYS.some((late) => late === key)),
  );
  settings.refuseOutputs({ ...early, upsertExistingObjects });
  const late = LATE_KEYS.filter((key) => !isPlain(args[key])).map((key) => [
    key,
    parseInput<unknown>(key, argumentSchema.shape[key], args[key]),
  ]);
  const parsed = parseArgument("NapCluster", argumentSchema, {
    ...early,
    admins: isPlain(admins) ? admins : undefined,
    // Only the keys are checked, and what is under them may hold Outputs.
    clusterOverrides: Object.fromEntries(Object.keys(clusterOverrides).map((key) => [key, {}])),
  });
  return {
    ...parsed,
    resourceGroupName: parsed.resourceGroupName ?? args.resourceGroupName,
    clusterName: parsed.clusterName ?? args.clusterName,
    ...Object.fromEntries(late),
    admins: parsed.admins ?? admins,
    clusterOverrides,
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

  const defaults = settings.withNames(settings.parseSettings({}), "");
  const given = Object.entries(known).filter(([, value]) => value !== undefined);
  const overridable = spec.customize ? (["podCidr", "serviceCidr"] as const) : [];
  settings.checkCluster("NapCluster", { ...defaults, ...Object.fromEntries(given) }, [
    ...unknown,
    ...overridable,
  ]);
  return known;
}
