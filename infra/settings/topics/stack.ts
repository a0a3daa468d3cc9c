import type { Fields } from "../setting";
import type { Topic } from "../topic";
import { flag, listOf, lowerCase, text, tidied } from "../values/basic";

export const deletionTokens = listOf(tidied(lowerCase, text)).default([]);

export const stackFields = {
  protect: {
    type: flag.default(false),
    description:
      "Refuse to delete the resource group, cluster, registry, workspaces, identity and egress address.",
    stacks: "own",
  },
  replaceCluster: {
    type: tidied(lowerCase, text).optional(),
    description:
      "The token that a [refused edit](production.md#edits-that-are-refused) prints. It permits that one edit.",
    secretIn: [],
  },
  confirmDeletion: {
    type: deletionTokens,
    description:
      "The tokens that a [refused loss](production.md#losses-that-need-a-token) prints. Each permits that one loss.",
    secretIn: [],
  },
  extension: {
    type: text.optional(),
    description:
      "A module with [resources of your own](team.md#your-own-resources), by its path from the project's root.",
  },
} as const satisfies Fields;

export const stack: Topic = { title: "The stack", stacks: "both", fields: stackFields };
