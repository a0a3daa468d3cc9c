// Which differences of a cluster lead to an update.
import type { ManagedClusterArgs } from "@pulumi/azure-native/containerservice";
import * as pulumi from "@pulumi/pulumi";
import { shortHash } from "../../names";
import { settle } from "../../pulumi/inputs";
import { textOf } from "../../state/stored-resource";
import { satisfiedPaths, undeclaredPaths } from "./drift";
import type { Facts } from "./facts";
import { FIXED_PATHS } from "./fixed-properties";
import type { PriorCluster } from "./prior-cluster";

const RETRY_TAG = "aks-nap-webhook-retried";
/** Any difference in these replaces the cluster, and Azure fills them in by itself. */
const PROFILES = /^(windows|linux)Profile\b/;

const hasFailed = ({ cluster }: PriorCluster): boolean =>
  ["Failed", "Canceled"].includes(textOf(cluster, "provisioningState") ?? "");

/**
 * After a refresh the engine has forgotten that the cluster failed. A new tag gets it an update. Its
 * value is a digest of the stored cluster, last tag included, so the preview and the update agree.
 */
export function withRetry(
  tags: ManagedClusterArgs["tags"],
  facts: Promise<Facts>,
): ManagedClusterArgs["tags"] {
  const retry = facts.then(({ prior }): Record<string, string> =>
    hasFailed(prior) ? { [RETRY_TAG]: shortHash(prior.cluster?.outputs) } : {},
  );
  return pulumi.all([tags, retry]).apply(([own, further]) => ({ ...own, ...further }));
}

/** Each input's value, or null where a preview does not know it. */
async function valuesOf(args: object, hideSecrets = false): Promise<Record<string, unknown>> {
  const entries = Object.entries(args).map(async ([key, input]) => {
    const settled = await settle(input);
    return [key, settled ? (hideSecrets && settled.isSecret) || settled.value : null];
  });
  return Object.fromEntries(await Promise.all(entries));
}

/** A digest of the inputs. The component keeps it among its outputs, to tell an edit from drift. */
export async function declarationOf(args: ManagedClusterArgs): Promise<string> {
  return shortHash(await valuesOf(args, true));
}

/**
 * An ignored path is sent as it was stored, which may be out of date by now. So what Azure has changed
 * by itself is ignored only while the inputs stay as they were, when there is nothing to send.
 */
export async function ignoredPaths(args: ManagedClusterArgs, facts: Facts): Promise<string[]> {
  const { prior, cluster, inputs } = facts;
  const declared = await valuesOf(args);
  const undeclared = [cluster, prior.cluster?.outputs].flatMap((answer) =>
    undeclaredPaths(declared, answer),
  );
  const fixed = FIXED_PATHS.filter((path) => !PROFILES.test(path) && !path.startsWith("api"));
  const isFailed = hasFailed(prior);
  const paths =
    cluster && prior.declaration === inputs?.declaration && !isFailed
      ? [...undeclared, ...satisfiedPaths(declared, cluster)]
      : undeclared.filter((path) => PROFILES.test(path));
  return [...new Set([...fixed, ...paths, ...(isFailed ? [] : [`tags["${RETRY_TAG}"]`])])];
}
