// The checks across settings, gathered from their topics.
import { getStack } from "@pulumi/pulumi";
import { withoutUncertain, when, type Conflict } from "./conflict";
import { defaultClusterName, defaultResourceGroupName } from "./defaults";
import { FIELDS, isChanged, keysOf, TOPICS, type Settings } from "./schema";
import type { Stacks } from "./setting";
import type { Named, Topic } from "./topic";
import { warningsOfUnquoted } from "./unquoted";

export const withNames = (settings: Settings, stack = getStack()): Named => ({
  ...settings,
  resourceGroupName: settings.resourceGroupName ?? defaultResourceGroupName(stack),
  clusterName: settings.clusterName ?? defaultClusterName(stack),
});

const takes = ({ existingCluster }: Settings, stacks: Stacks): boolean =>
  stacks === "both" || (stacks === "existing") === !!existingCluster;

const topicsOf = (settings: Settings): Topic[] =>
  TOPICS.filter(({ stacks }) => takes(settings, stacks));

/** `bad` names the settings that were malformed, and so stand at their defaults. */
export function conflictsIn(settings: Settings, bad: readonly PropertyKey[]): Conflict[] {
  const { existingCluster, useExistingResourceGroup, resourceGroupName } = settings;
  const conflicts = [
    ...topicsOf(settings).flatMap((topic) => topic.conflicts?.(withNames(settings)) ?? []),
    // Topics see the default name in its place.
    ...when(!existingCluster && useExistingResourceGroup && !resourceGroupName, {
      path: ["resourceGroupName"],
      allowed: "the name of the existing group when useExistingResourceGroup is true",
    }),
    ...misplaced(settings),
  ];
  return withoutUncertain(conflicts, bad);
}

/** A setting of the other kind of stack is refused, so that nobody relies on it. */
function misplaced(settings: Settings): Conflict[] {
  const allowed = settings.existingCluster
    ? "unset beside existingCluster: it applies to a cluster that the stack creates"
    : "unset without existingCluster: the stack brings its own";
  const ofOtherKind = TOPICS.flatMap((topic) =>
    keysOf(topic.fields, ({ stacks = topic.stacks }) => !takes(settings, stacks)),
  );
  return keysOf(FIELDS)
    .filter((key) => ofOtherKind.includes(key) && isChanged(settings, key))
    .map((key) => ({ path: [key], allowed, judgedBy: ["existingCluster"] }));
}

/**
 * `given` holds the values before they were parsed, which shows what YAML made of unquoted text.
 * `hidden` names the settings that are secrets.
 */
export function warningsFor(
  settings: Settings,
  given: Record<string, unknown> = {},
  hidden: string[] = [],
): string[] {
  const warnings = [
    ...topicsOf(settings).flatMap((topic) => topic.warnings?.(withNames(settings)) ?? []),
    ...warningsOfUnquoted(given, []),
  ].filter((warning) => typeof warning === "string");
  return warnings.map((warning) => {
    const secret = hidden.find((key) => key === /^\w+/.exec(warning)?.[0]);
    return secret
      ? `${secret} has a doubtful value. The reason is shown if it is not a secret.`
      : warning;
  });
}
