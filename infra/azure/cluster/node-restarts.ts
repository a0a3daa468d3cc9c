import type { ManagedClusterArgs } from "@pulumi/azure-native/containerservice";
import type { Resource } from "@pulumi/pulumi";
import { warn } from "../../pulumi/findings";
import { knownValue } from "../../pulumi/inputs";
import { satisfies } from "../guard/drift";
import type { LiveCluster } from "../guard/fixed-properties";

/** The inputs that every node is built from. */
const OF_EVERY_NODE = ["kubernetesVersion", "httpProxyConfig"] as const;

export async function warnOfNewNodes(
  args: ManagedClusterArgs,
  live: LiveCluster | undefined,
  parent: Resource,
): Promise<void> {
  if (!live) return;
  for (const key of OF_EVERY_NODE) {
    if (satisfies(await knownValue<unknown>(args[key]), live[key], key)) continue;
    warn(
      `The new ${key} has AKS and Karpenter replace every node, a few at a time. Their pods restart.`,
      parent,
    );
  }
}
