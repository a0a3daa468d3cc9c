import { z } from "zod";
import { when, type Conflict } from "../conflict";
import { pick, type Fields, type Warning } from "../setting";
import type { Named, Topic } from "../topic";
import { object, scalar, text, verbatim } from "../values/basic";
import { registry } from "../values/kubernetes-values";
import { buildsImage, unusedWithoutBuild } from "./fix";

export const existingFields = {
  existingCluster: {
    type: object({
      context: scalar(verbatim(/^\P{Cc}+$/u, "the name of a context in the kubeconfig")),
      kubeconfig: text.default("~/.kube/config"),
    }).optional(),
    description:
      "`context`, and `kubeconfig` if that is not `~/.kube/config`. The stack then makes nothing in Azure.",
  },
  registry: {
    type: registry.optional(),
    description: "Where to push the webhook's image: a host, with or without a path.",
  },
  registryUsername: {
    type: text.optional(),
    unset: "Entra ID for ACR, otherwise no login",
    description: "Who pushes the image.",
    secretIn: [],
  },
  registryPassword: {
    type: z.string().optional(),
    description: "That user's password.",
    isSecret: true,
    secretIn: [],
  },
} as const satisfies Fields;

const conflicts = (settings: Named): Conflict[] => [
  ...when(buildsImage(settings) && !settings.registry, {
    path: ["registry"],
    allowed:
      "a registry that the existing cluster pulls from. Or set webhookImage, or use zoneFix: policy",
    judgedBy: ["zoneFix", "webhookImage"],
  }),
  ...when(!settings.registryUsername !== !settings.registryPassword, {
    path: ["registryUsername"],
    allowed: "set together with registryPassword",
    judgedBy: ["registryPassword"],
  }),
];

const warnings = (settings: Named): Warning[] =>
  unusedWithoutBuild(
    pick(existingFields, ["registry", "registryUsername", "registryPassword"]),
    settings,
  );

export const existingCluster: Topic = {
  title: "An existing cluster",
  stacks: "existing",
  fields: existingFields,
  conflicts,
  warnings,
};
