import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { decode } from "../../core/encoding";
import { field, messageOf } from "../../core";
import { parseAsEngine } from "./engine-yaml";

export const ROOT = join(__dirname, "../..");
/** A user may have renamed it. */
export const PROJECT = String(
  field(parseAsEngine(readFileSync(join(ROOT, "Pulumi.yaml"), "utf8")), "name"),
);

const stackFile = z.object({ config: z.record(z.string(), z.unknown()).nullish() }).nullish();

/** The stack's own name, from that or from `ORG/STACK` or `ORG/PROJECT/STACK`. */
export function stackName(typed: string): string {
  const [, name] = /^(?:[\w.-]+\/){0,2}([\w.-]{1,100})$/.exec(typed.trim()) ?? [];
  if (name) return name;
  throw new Error(
    `--stack is ${JSON.stringify(typed)}. It must be letters, digits, - _ and ., alone or as ORG/PROJECT/STACK`,
  );
}

/** The configuration as the engine would hand it to the program, with `key=value` overrides. */
export function stackConfig(
  stack: string,
  overrides: string[],
  file?: string,
): Record<string, string> {
  const entries = [...readStackFile(file, `Pulumi.${stack}.yaml`), ...overrides.map(splitOverride)];
  return Object.fromEntries(
    entries.map(([key, value]) => [key.includes(":") ? key : `${PROJECT}:${key}`, value]),
  );
}

function readStackFile(given: string | undefined, own: string): [string, string][] {
  const [name, file] = [given ?? own, given ?? join(ROOT, own)];
  if (!given && !existsSync(file)) {
    console.error(`There is no ${name}, so this plan starts from the defaults.`);
    return [];
  }
  try {
    return configIn(decode(readFileSync(file)).text);
  } catch (cause) {
    const reason =
      cause instanceof z.ZodError ? "config must be a map of settings" : messageOf(cause);
    throw new Error(`Cannot read ${name}: ${reason}`, { cause });
  }
}

/** The settings in a stack file's text, each as the text that the engine makes of it. */
export function configIn(text: string): [string, string][] {
  const config = stackFile.parse(parseAsEngine(text))?.config ?? {};
  return Object.entries(config).map(([key, value]) => [key, asText(key, value)]);
}

function asText(key: string, value: unknown): string {
  // Only a deployment can decrypt these.
  if (field(value, "secure")) return key.endsWith("imagePullSecret") ? '{"auths":{}}' : "[secret]";
  return typeof value === "object" && value ? JSON.stringify(value) : String(value ?? "");
}

function splitOverride(pair: string): [string, string] {
  const [, key, value] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
  if (key && value !== undefined) return [key, value];
  throw new Error("--config takes key=value, as in --config zoneFix=policy");
}
