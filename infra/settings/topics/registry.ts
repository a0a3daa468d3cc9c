import { when, type Conflict } from "../conflict";
import { pick, withoutEffect, type Fields, type Warning } from "../setting";
import type { Named, Topic } from "../topic";
import { registryName, registrySku } from "../values/azure-values";
import { registryId } from "../values/resource-ids";

export const registryFields = {
  acrId: {
    type: registryId.optional(),
    description:
      "The resource ID of an existing registry. The stack then makes none. Excludes `acrName`.",
  },
  acrName: {
    type: registryName.optional(),
    unset: "the name that it has, or `acrnapwebhook<random>`",
    description: "5 to 50 letters and digits. A new name makes a new, empty registry.",
  },
  acrSku: {
    type: registrySku.default("Standard"),
    description: "Or `Premium`, which is zone-redundant if it is created so.",
  },
} as const satisfies Fields;

const conflicts = ({ acrId, acrName }: Named): Conflict[] =>
  when(acrId && acrName, {
    path: ["acrName"],
    allowed: "unset beside acrId: the stack either makes a registry or uses an existing one",
  });

const warnings = (settings: Named): Warning[] =>
  settings.acrId ? withoutEffect(pick(registryFields, ["acrSku"]), settings, "acrId is set") : [];

export const registry: Topic = {
  title: "The registry",
  stacks: "own",
  fields: registryFields,
  conflicts,
  warnings,
};
