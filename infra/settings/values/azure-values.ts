import { equalsIgnoringCase } from "../../../core/azure";
import { z } from "zod";
import { MAX_TAGS } from "../limits";
import {
  distinct,
  integer,
  isUniqueBy,
  listOf,
  lowerCase,
  matching,
  object,
  oneOf,
  scalar,
  tidied,
  verbatim,
} from "./basic";

export const location = matching(
  /^[a-z][a-z0-9]+$/,
  "an Azure region such as eastus2 or East US 2",
  (name) => name.replaceAll(" ", "").toLowerCase(),
);

export const zones = listOf(scalar(matching(/^[1-4]$/, "a zone number from 1 to 4"))).transform(
  (list) => distinct(list).sort(),
);

export const resourceGroupName = matching(
  /^(?!-)[-\w.()]{0,89}[-\w()]$/,
  "up to 90 letters, digits and - _ . ( ), with no hyphen first and no dot last",
);

/** Two names that are unset are not the same. */
export const isSameName = (a?: string, b?: string): boolean =>
  a !== undefined && equalsIgnoringCase(a, b);

export const clusterName = matching(
  /^[A-Za-z0-9]([-\w]{0,61}[A-Za-z0-9])?$/,
  "up to 63 letters, digits, - and _, with a letter or digit at both ends",
);

export const registryName = matching(
  /^[A-Za-z0-9]{5,50}$/,
  "5 to 50 letters and digits, with no hyphen",
);

export const registrySku = oneOf(["Standard", "Premium"]);

export const outboundType = oneOf(["loadBalancer", "userDefinedRouting", "userAssignedNATGateway"]);

export const admin = object({
  objectId: tidied(lowerCase, z.guid("an Entra object ID, which is a GUID")),
  type: oneOf(["Group", "User", "ServicePrincipal"]),
});

export const admins = listOf(admin, { least: 1 }).refine(
  isUniqueBy("objectId"),
  "a list that names each admin once",
);

export const tags = z
  .record(
    verbatim(/^[^<>%&\\?/\p{Cc}]{1,512}$/u, "a tag name without < > % & \\ ? or /"),
    scalar(verbatim(/^\P{Cc}{0,256}$/u, "one line of at most 256 characters")),
    "a map of tag names to values",
  )
  .refine((map) => Object.keys(map).length <= MAX_TAGS, `at most ${MAX_TAGS} tags`);

export const kubernetesVersion = matching(
  /^1\.[3-9]\d(\.\d+)?$/,
  'a quoted version such as "1.36" (YAML reads an unquoted 1.30 as 1.3)',
  (version) => version.replace(/^v/i, ""),
);

/** Pulumi hands an unquoted date over with a time of midnight. */
const date = tidied(
  (text) => text.replace(/ 00:00:00 \+0000 UTC$/, ""),
  z.iso.date("a date such as 2027-12-24"),
);

const dateSpan = object({ start: date, end: date }).refine(
  ({ start, end }) => start <= end,
  "a span whose end is not before its start",
);

export const maintenanceWindow = object({
  day: oneOf(["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"]),
  start: matching(/^([01]\d|2[0-3]):[0-5]\d$/, 'a quoted UTC time such as "02:00"', (time) =>
    time.replace(/^\d:/, "0$&"),
  ).default("02:00"),
  hours: integer(4, 24).default(4),
  notAllowed: listOf(dateSpan).default([]),
});
