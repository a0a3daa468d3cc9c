import { pick, withoutEffect, type Fields, type Warning } from "../setting";
import type { Named, Topic } from "../topic";
import { integer } from "../values/basic";
import { workspaceId } from "../values/resource-ids";

export const logFields = {
  logRetentionDays: {
    type: integer(30, 730).optional(),
    unset: "no logs",
    description: "30 to 730. Turns on control-plane logs and Container Insights.",
  },
  logWorkspaceId: {
    type: workspaceId.optional(),
    description:
      "The resource ID of an existing workspace, in any region. Turns on the same logs, and the stack makes no workspace.",
    mayBeOutput: true,
  },
} as const satisfies Fields;

const warnings = (settings: Named): Warning[] =>
  settings.logWorkspaceId
    ? withoutEffect(pick(logFields, ["logRetentionDays"]), settings, "logWorkspaceId is set")
    : [];

export const logs: Topic = { title: "Logs", stacks: "own", fields: logFields, warnings };
