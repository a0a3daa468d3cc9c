import * as pulumi from "@pulumi/pulumi";
import { warn } from "../pulumi/findings";
import { conflictsIn, warningsFor } from "./checks";
import type { Conflict } from "./conflict";
import { Problems } from "./problems";
import { FIELDS, keysOf, schema, SECRET_KEYS, type Settings } from "./schema";

function ownConfig(): [string, string][] {
  const prefix = `${pulumi.getProject()}:`;
  return Object.entries(pulumi.runtime.allConfig()).flatMap(([key, value]): [string, string][] =>
    key.startsWith(prefix) ? [[key.slice(prefix.length), value]] : [],
  );
}

/** The settings that are encrypted, whole or in part. The SDK has no public way to ask. */
export function secretSettings(): string[] {
  const keys: string[] = JSON.parse(process.env.PULUMI_CONFIG_SECRET_KEYS || "[]") ?? [];
  return ownConfig().flatMap(([key]) =>
    keys.includes(`${pulumi.getProject()}:${key}`) ? [key] : [],
  );
}

/** The stack's settings. Throws one error that lists every bad one, and warns of doubtful ones. */
export function readSettings(): Settings {
  const raw = Object.fromEntries(ownConfig());
  const hidden = secretSettings();
  const settings = parseSettings(raw, hidden);
  for (const warning of warningsFor(settings, decodeAll(raw), hidden)) warn(warning);
  return settings;
}

/** `raw` is as Pulumi delivers it: text, with JSON for objects and lists, and "" for unset. */
export function parseSettings(raw: Record<string, string>, secretKeys: string[] = []): Settings {
  const given = decodeAll(raw);
  const problems = new Problems(given, secretKeys);
  const issues = schema.safeParse(given).error?.issues ?? [];
  for (const issue of issues) problems.addIssue(issue);

  // The good settings are checked against each other in the same run.
  const bad = issues.flatMap(({ path, ...issue }) =>
    path.length === 0 && issue.code === "unrecognized_keys" ? issue.keys : path.slice(0, 1),
  );
  const good = Object.entries(given).filter(([key]) => !bad.includes(key));
  const parsed = schema.parse(Object.fromEntries(good));
  const { installCertManager = !parsed.existingCluster } = parsed;
  // Somebody's cluster gets no class unasked.
  const wantsClasses =
    !parsed.existingCluster || "storageClasses" in given || !!parsed.diskResourceGroup;
  const settings = {
    ...parsed,
    installCertManager,
    storageClasses: wantsClasses ? parsed.storageClasses : [],
  };
  const conflicts = [
    ...conflictsIn(settings, bad),
    ...unkeptSecrets(secretKeys.filter((key) => key in given)),
  ];
  for (const { path, allowed } of conflicts) problems.add(path, allowed);
  problems.throwIfAny();
  return settings;
}

const unkeptSecrets = (secretKeys: string[]): Conflict[] =>
  keysOf(FIELDS, ({ secretIn }) => !secretIn)
    .filter((key) => secretKeys.includes(key))
    .map((key) => ({
      path: [key],
      allowed: `no secret, since the state and the preview would show it. Set it again (pulumi config set --plaintext ${key} VALUE)`,
    }));

function decodeAll(raw: Record<string, string>): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(raw)
      .filter(([, value]) => value !== "")
      .map(([key, value]) => [key, SECRET_KEYS.includes(key) ? value : decode(value)]),
  );
}

function decode(value: string): unknown {
  try {
    return /^\s*[[{]/.test(value) ? JSON.parse(value) : value;
  } catch {
    return value;
  }
}
