import { when, type Conflict } from "../conflict";
import { stackTags, withDefaultTags } from "../defaults";
import { MAX_TAGS, NAP_TAGS, SOVEREIGN_REGION } from "../limits";
import type { Fields, Warning } from "../setting";
import type { Named, Topic } from "../topic";
import * as azure from "../values/azure-values";
import { flag, listOf, oneOf } from "../values/basic";
import { clusterOverrides } from "../values/overrides";

export const clusterFields = {
  location: {
    type: azure.location.default("eastus2"),
    description: "The region, by name or display name.",
    fixed: "location",
    mayBeOutput: true,
  },
  resourceGroupName: {
    type: azure.resourceGroupName.optional(),
    unset: "`rg-aks-nap-webhook-<stack>`",
    description: "The cluster's resource group.",
    fixed: "resourceGroupName",
    mayBeOutput: true,
  },
  useExistingResourceGroup: {
    type: flag.default(false),
    description: "That group exists. The stack looks it up and never deletes it.",
    fixed: true,
  },
  clusterName: {
    type: azure.clusterName.optional(),
    unset: "`aks-nap-webhook-<stack>`",
    description: "The cluster's name in Azure.",
    fixed: "resourceName",
    mayBeOutput: true,
  },
  tags: {
    type: azure.tags.default({}),
    description:
      "Added to `environment: <stack>` and `project: aks-nap-admission-webhook`, or replacing them, in any letter case.",
    secretIn: [
      "tags",
      "AKSNodeClass.spec",
      "StorageClass.parameters",
      "VolumeSnapshotClass.parameters",
    ],
    mayBeOutput: true,
  },
  zones: {
    type: azure.zones.default(["1", "2", "3"]),
    description: "The region's zones. For a region without any: `[]`, and no ZRS class.",
    fixed: true,
  },
  tier: {
    type: oneOf(["Free", "Standard", "Premium"]).default("Free"),
    description:
      "Or `Standard`, which has an uptime SLA, or `Premium`, which adds long-term support.",
  },
  addons: {
    type: listOf(oneOf(["imageCleaner", "keyVaultSecrets", "azurePolicy"])).default([]),
    description: "Any of `imageCleaner`, `keyVaultSecrets`, `azurePolicy`.",
  },
  preflight: {
    type: flag.default(true),
    description:
      "[Check the subscription](first-deployment.md#the-preflight) before a cluster is created.",
  },
  clusterOverrides: {
    type: clusterOverrides.default({}),
    description:
      "[Merged into](team.md#overrides) the ManagedCluster's inputs, for what has no setting.",
    secretIn: (overrides) => Object.keys(Object(overrides)).map((key) => `ManagedCluster.${key}`),
  },
} as const satisfies Fields;

const tagCount = ({ tags }: Named): number =>
  Object.keys(withDefaultTags(stackTags(""), tags)).length;

const conflicts = (settings: Named): Conflict[] =>
  when(tagCount(settings) > MAX_TAGS, {
    path: ["tags"],
    allowed: `at most ${MAX_TAGS} tags, environment and project included`,
  });

function warnings(settings: Named): Warning[] {
  const { location, tags } = settings;
  const names = Object.keys(tags).map((name) => name.toLowerCase());
  return [
    SOVEREIGN_REGION.test(location) &&
      `location ${location} is in a sovereign cloud. The stack logs in to the cluster and the registry as in Azure's public cloud, which may fail there.`,
    tagCount(settings) > MAX_TAGS - NAP_TAGS &&
      `tags has ${tagCount(settings)} entries with the defaults. NAP adds up to ${NAP_TAGS} to a node and Azure allows ${MAX_TAGS}, so nodes may fail to start. Keep to ${MAX_TAGS - NAP_TAGS}.`,
    new Set(names).size < names.length &&
      "tags has names that differ only in case, which are one tag to Azure. Keep one of them.",
  ];
}

export const cluster: Topic = {
  title: "The cluster",
  stacks: "own",
  fields: clusterFields,
  conflicts,
  warnings,
};
