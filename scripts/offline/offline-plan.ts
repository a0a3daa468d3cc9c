import { once } from "node:events";
import * as pulumi from "@pulumi/pulumi";
import { field } from "../../core";
import { settle } from "../../infra/pulumi/inputs";
import { lookUp, resourceState } from "./placeholders";
import { PROJECT } from "./stack-config";

export interface Plan {
  resources: { type: string; name: string; inputs: unknown }[];
  outputs: Record<string, unknown>;
}

const SECRET = "[secret]";

/** Runs `program` as a preview under Pulumi's mocks. No provider starts and no host is contacted. */
export async function offlinePlan(
  stack: string,
  config: Record<string, string>,
  program: () => object,
): Promise<Plan> {
  const resources: Plan["resources"] = [];
  const mocks: pulumi.runtime.Mocks = {
    newResource(args) {
      const { type, name, inputs, custom } = args;
      if (custom) resources.push({ type, name, inputs: withoutSecrets(inputs) });
      return resourceState(args);
    },
    call: lookUp,
  };
  await pulumi.runtime.setMocks(mocks, PROJECT, stack, true);
  pulumi.runtime.setAllConfig(config);

  const exported = Object.entries(program());
  // A program has ended when it has nothing left to do.
  await once(process, "beforeExit");
  const outputs = await Promise.all(
    exported.map(async ([key, value]) => [key, await shown(value)]),
  );
  const order = ({ type, name }: Plan["resources"][number]): string => `${type} ${name}`;
  resources.sort((a, b) => order(a).localeCompare(order(b), "en"));
  return {
    resources,
    outputs: Object.fromEntries(outputs),
  };
}

async function shown(value: unknown): Promise<unknown> {
  const settled = await settle(value);
  if (!settled) return "<known after deployment>";
  return settled.isSecret ? SECRET : settled.value;
}

function withoutSecrets(inputs: object): unknown {
  const { specialSigKey, specialSecretSig } = pulumi.runtime;
  const hide = (_key: string, value: unknown): unknown =>
    field(value, specialSigKey) === specialSecretSig ? SECRET : value;
  return JSON.parse(JSON.stringify(inputs, hide));
}
