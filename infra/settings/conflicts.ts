import { clusterConflicts, requiredZoneConflicts } from "./cluster-conflicts";
import { certain, when, type Conflict } from "./conflict";
import {
  defaultClusterName,
  defaultResourceGroupName,
  stackTags,
  withDefaultTags,
} from "./defaults";
import { MAX_TAGS, POLICY_MINIMUM, supportsPolicy } from "./limits";
import {
  buildsImage,
  clusterShape,
  existingShape,
  isChanged,
  schema,
  type Settings,
} from "./schema";

/** `bad` names the settings that were malformed, and so stand at their defaults. */
export function conflictsIn(
  settings: Settings,
  stack: string,
  bad: readonly PropertyKey[],
): Conflict[] {
  const {
    resourceGroupName = defaultResourceGroupName(stack),
    clusterName = defaultClusterName(stack),
  } = settings;
  const ofOwnCluster = settings.existingCluster
    ? []
    : [
        ...clusterConflicts({ ...settings, resourceGroupName, clusterName }),
        ...stackConflicts(settings),
      ];
  return certain([...fixConflicts(settings), ...ofOwnCluster, ...misplaced(settings)], bad);
}

function fixConflicts(settings: Settings): Conflict[] {
  const isPolicy = settings.zoneFix === "policy";
  return [
    ...when(isPolicy && settings.dryRun, {
      path: ["dryRun"],
      allowed:
        "false when zoneFix is policy, which can neither log nor count. Try dryRun with zoneFix: webhook",
      judgedBy: [],
    }),
    ...when(isPolicy && !supportsPolicy(settings.kubernetesVersion), {
      path: ["kubernetesVersion"],
      allowed: `${POLICY_MINIMUM} or later when zoneFix is policy: older clusters have no MutatingAdmissionPolicy. Upgrade, or use zoneFix: webhook`,
      judgedBy: [],
    }),
    ...when(settings.existingCluster && buildsImage(settings) && !settings.registry, {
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
}

function stackConflicts(settings: Settings): Conflict[] {
  const { nodePools, zones, tags } = settings;
  return [
    ...when(settings.useExistingResourceGroup && !settings.resourceGroupName, {
      path: ["resourceGroupName"],
      allowed: "the name of the existing group when useExistingResourceGroup is true",
      judgedBy: [],
    }),
    ...when(settings.acrId && settings.acrName, {
      path: ["acrName"],
      allowed: "unset beside acrId: the stack either makes a registry or uses an existing one",
      judgedBy: [],
    }),
    ...requiredZoneConflicts(settings),
    ...when(
      nodePools.some((pool) => pool.zones?.some((zone) => !zones.includes(zone))),
      {
        path: ["nodePools"],
        allowed: "pools whose zones are among the region's, which the setting zones lists",
        judgedBy: ["zones"],
      },
    ),
    ...when(Object.keys(withDefaultTags(stackTags(""), tags)).length > MAX_TAGS, {
      path: ["tags"],
      allowed: `at most ${MAX_TAGS} tags, environment and project included`,
      judgedBy: [],
    }),
  ];
}

/** A setting of the other kind of stack is refused, so that nobody relies on it. */
function misplaced(settings: Settings): Conflict[] {
  const [shape, allowed] = settings.existingCluster
    ? [clusterShape, "unset beside existingCluster: it applies to a cluster that the stack creates"]
    : [existingShape, "unset without existingCluster: the stack brings its own"];
  return schema
    .keyof()
    .options.filter((key) => key in shape && isChanged(settings, key))
    .map((key) => ({ path: [key], allowed, judgedBy: ["existingCluster"] }));
}
