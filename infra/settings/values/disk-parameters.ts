// The parameters of the Azure Disk driver, after its ParseDiskParameters in v1.34. The driver itself
// finds a wrong one only at the first PVC.
import { isV2OrUltra } from "../../../core/azure";
import { z } from "zod";
import { under, type Conflict } from "../conflict";
import { isObject } from "../../../core";
import { flag, integer, matching, object, oneOf, scalar, spelledAs, text } from "./basic";
import { diskAccessId, diskEncryptionSetId } from "./resource-ids";

export type Parameters = Record<string, string>;

const anyText = scalar(text);
const setBy = (what: string): z.ZodType => z.never(`unset: ${what}`);

const TYPES: Record<string, z.ZodType> = {
  skuName: setBy("the class's sku sets it"),
  storageAccountType: setBy("the class's sku sets it"),
  fsType: setBy("the class has a key fsType of its own"),
  "csi.storage.k8s.io/fstype": setBy("the class has a key fsType of its own"),
  resourceGroup: setBy(
    "diskResourceGroup sets it, and brings the role that the driver needs there",
  ),
  attachDiskInitialDelay: integer(0, 3_600_000),
  cachingMode: oneOf(["None", "ReadOnly", "ReadWrite"]),
  diskAccessID: diskAccessId,
  diskEncryptionSetID: diskEncryptionSetId,
  diskEncryptionType: oneOf([
    "EncryptionAtRestWithCustomerKey",
    "EncryptionAtRestWithPlatformAndCustomerKeys",
    "EncryptionAtRestWithPlatformKey",
  ]),
  DiskIOPSReadWrite: integer(1, 10_000_000),
  DiskMBpsReadWrite: integer(1, 1_000_000),
  diskName: anyText,
  enableAsyncAttach: flag,
  enableBursting: flag,
  enablePerformancePlus: flag,
  kind: anyText,
  location: anyText,
  LogicalSectorSize: scalar(matching(/^(512|4096)$/, "512 or 4096")),
  maxShares: integer(1, 100),
  networkAccessPolicy: oneOf(["AllowAll", "AllowPrivate", "DenyAll"]),
  perfProfile: oneOf(["none", "basic", "advanced"]),
  publicNetworkAccess: oneOf(["Enabled", "Disabled"]),
  subscriptionID: z.guid("a subscription's ID"),
  tags: anyText,
  tagValueDelimiter: anyText,
  userAgent: anyText,
  writeAcceleratorEnabled: flag,
  zoned: flag,
};

/** With `perfProfile: advanced`, a path under /sys/block follows this. */
const DEVICE_SETTING = /^device-setting\/./;

const known = object(
  Object.fromEntries(Object.entries(TYPES).map(([name, type]) => [name, type.optional()])),
);

/** The driver ignores the case of a name, but not that of a value. Kubernetes takes only text. */
export const diskParameters: z.ZodType<Parameters, Record<string, string | number | boolean>> = z
  .custom<Record<string, string | number | boolean>>(isObject, "a map of the driver's parameters")
  .transform((given, context) => {
    const entries = Object.entries(given).map(
      ([name, value]) => [spelledAs(Object.keys(TYPES), name), value] as const,
    );
    const ofDevice = entries.filter(([name]) => DEVICE_SETTING.test(name));
    const { data, error } = known.safeParse(
      Object.fromEntries(entries.filter((entry) => !ofDevice.includes(entry))),
    );
    const asTyped = (name: PropertyKey): string => spelledAs(Object.keys(given), String(name));
    for (const issue of error?.issues ?? [])
      context.addIssue({ ...issue, path: issue.path.map(asTyped) });
    if (new Set(entries.map(([name]) => name)).size < entries.length) {
      context.addIssue({
        code: "custom",
        message: "parameters whose names differ in more than letter case",
      });
    }
    const all = [...Object.entries(data ?? {}), ...ofDevice];
    return Object.fromEntries(all.map(([name, value]) => [name, String(value)]));
  });

const conflictsOf = (
  parameters: Parameters,
  rules: [name: string, applies: unknown, allowed: string][],
): Conflict[] =>
  rules.flatMap(([name, applies, allowed]) =>
    name in parameters && applies ? [{ path: ["parameters", name], allowed }] : [],
  );

/** What the driver or Azure refuses for a SKU, or for want of another parameter. */
export function conflictsWithSku(sku: string, parameters: Parameters): Conflict[] {
  const isOn = (name: string): boolean => parameters[name] === "true";
  const isPremium = ["Premium_LRS", "Premium_ZRS"].includes(sku);
  const onlyTunable = `unset for ${sku}: only PremiumV2_LRS and UltraSSD_LRS take it`;
  const isPrivate = parameters.networkAccessPolicy === "AllowPrivate";
  return conflictsOf(parameters, [
    ["DiskIOPSReadWrite", !isV2OrUltra(sku), onlyTunable],
    ["DiskMBpsReadWrite", !isV2OrUltra(sku), onlyTunable],
    ["LogicalSectorSize", !isV2OrUltra(sku), onlyTunable],
    [
      "cachingMode",
      isV2OrUltra(sku) && parameters.cachingMode !== "None",
      `None for ${sku}, which has no host cache`,
    ],
    [
      "enableBursting",
      isOn("enableBursting") && !isPremium,
      `unset for ${sku}: only Premium_LRS and Premium_ZRS burst on demand`,
    ],
    [
      "enablePerformancePlus",
      isOn("enablePerformancePlus") && isV2OrUltra(sku),
      `unset for ${sku}: set DiskIOPSReadWrite instead`,
    ],
    [
      "maxShares",
      Number(parameters.maxShares) > 1 && sku === "Standard_LRS",
      "1 for Standard_LRS, which cannot be shared",
    ],
    ["networkAccessPolicy", isPrivate && !parameters.diskAccessID, "given with diskAccessID"],
    ["diskAccessID", !isPrivate, "unset unless networkAccessPolicy is AllowPrivate"],
  ]);
}

export interface SetByStack {
  setsTags: boolean;
  setsEncryption: boolean;
}

/** The parameters of each class that do not go with those that the stack sets. */
export const clashingParameters = (
  classes: { parameters: Parameters }[],
  own: SetByStack,
): Conflict[] =>
  classes.flatMap(({ parameters }, index) => under([index], clashesIn(parameters, own)));

function clashesIn(parameters: Parameters, { setsTags, setsEncryption }: SetByStack): Conflict[] {
  const ownTags =
    "unset beside diskResourceGroup or tagDisks, with which the stack sets the tags. Use tags and tagDisks";
  return conflictsOf(parameters, [
    ["tags", setsTags, ownTags],
    ["tagValueDelimiter", setsTags, ownTags],
    [
      "diskEncryptionSetID",
      setsEncryption,
      "unset beside diskEncryptionSetId, which sets it for every class",
    ],
    [
      "diskEncryptionType",
      !setsEncryption && !parameters.diskEncryptionSetID,
      "unset without diskEncryptionSetId",
    ],
  ]);
}
