// Pulumi hands a secret setting over decrypted, and does not say which part of it was the secret.
// So every input that such a setting goes into is made a secret as a whole.
import * as pulumi from "@pulumi/pulumi";
import { oncePerRun } from "../pulumi/engine";
import { secretSettings } from "./parse";
import { FIELDS, keysOf, type Settings } from "./schema";
import type { Setting } from "./setting";

/** As `input` or `Kind.input`. */
const secretInputs = oncePerRun(() => new Set<string>());

function secretKeysOf(type: string, inputs: object): string[] {
  const kind = type.split(":").at(-1);
  return Object.entries(inputs).flatMap(([key, value]) =>
    value !== undefined && [key, `${kind}.${key}`].some((name) => secretInputs().has(name))
      ? key
      : [],
  );
}

/** The inputs of a resource of `type`. `keepSecrets` does this for each; call it to read them earlier. */
export function withSecretsMarked<Inputs extends object>(type: string, inputs: Inputs): Inputs {
  const marked = secretKeysOf(type, inputs).map((key) => [
    key,
    pulumi.secret(Reflect.get(inputs, key)),
  ]);
  return { ...inputs, ...Object.fromEntries(marked) };
}

/** For a stack. Call it before any resource is made. */
export function keepSecrets(settings: Settings): void {
  const secrets = secretSettings();
  for (const key of keysOf(FIELDS).filter((each) => secrets.includes(each))) {
    const { secretIn = [] }: Setting = FIELDS[key];
    const inputs = typeof secretIn === "function" ? secretIn(settings[key]) : secretIn;
    for (const input of inputs) secretInputs().add(input);
  }
  if (secretInputs().size === 0) return;
  pulumi.runtime.registerStackTransformation(({ type, props, opts }) => {
    const keys = secretKeysOf(type, props);
    if (keys.length === 0) return undefined;
    // For a resource that needs no update. The Kubernetes provider also stores the inputs as an output.
    const additionalSecretOutputs = type.startsWith("kubernetes:") ? [...keys, "__inputs"] : keys;
    return {
      props: withSecretsMarked(type, props),
      opts: pulumi.mergeOptions(opts, { additionalSecretOutputs }),
    };
  });
}
