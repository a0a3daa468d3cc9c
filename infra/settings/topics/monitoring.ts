import { z } from "zod";
import { shapeOf, type Fields, type Warning } from "../setting";
import type { Named, Topic } from "../topic";
import { distinct, listOf, matching, object, tidied } from "../values/basic";
import { actionGroupId, metricsWorkspaceId } from "../values/resource-ids";

/** Azure's limit for one alert rule. The addresses take one of them. */
const MOST_ACTION_GROUPS = 5;

const email = matching(/^[^\s@<>,;]+@[^\s@<>,;.]+(\.[^\s@<>,;.]+)+$/, "an email address");

export const monitoringSpecFields = {
  emails: {
    type: listOf(email, { most: 1000 }).transform(distinct).default([]),
    description: "Who gets the alerts.",
  },
  actionGroupIds: {
    type: listOf(actionGroupId).transform(distinct).default([]),
    description: "Resource IDs of existing action groups, which get them too.",
  },
  workspaceId: {
    type: metricsWorkspaceId.optional(),
    unset: "a new one",
    description: "The resource ID of an existing Azure Monitor workspace, in any region.",
  },
  docsUrl: {
    type: tidied(
      (url) => url.replace(/\/*$/, ""),
      z.url({ protocol: /^https?$/, error: "a web address" }),
    ).optional(),
    unset: "`docs`",
    description: "Where your copy of `docs/` is on the web, for each alert's link to its runbook.",
  },
} as const satisfies Fields;

export const monitoringSpec = object(shapeOf(monitoringSpecFields)).refine(
  ({ emails, actionGroupIds }) =>
    actionGroupIds.length + Math.min(emails.length, 1) <= MOST_ACTION_GROUPS,
  `given at most ${MOST_ACTION_GROUPS} action groups, with emails counting as one`,
);
export type MonitoringSpec = z.input<typeof monitoringSpec>;

export const monitoringFields = {
  monitoring: {
    type: monitoringSpec.optional(),
    unset: "off",
    description: "Azure's managed Prometheus, with [alerts](monitoring.md). `{}` turns it on.",
    secretIn: [
      "ActionGroup.emailReceivers",
      "PrometheusRuleGroup.rules",
      "PrometheusRuleGroup.scopes",
      "DataCollectionRule.destinations",
    ],
  },
} as const satisfies Fields;

const warnings = ({ monitoring: given }: Named): Warning[] => [
  given?.emails.length === 0 &&
    given.actionGroupIds.length === 0 &&
    "monitoring names nobody, so its alerts show only in the Azure portal. Run: pulumi config set --path 'monitoring.emails[0]' ADDRESS",
];

export const monitoring: Topic = {
  title: "Monitoring",
  stacks: "own",
  fields: monitoringFields,
  warnings,
};
