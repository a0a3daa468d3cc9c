// Which differences of a cluster lead to an update.
import type { ManagedClusterArgs } from "@pulumi/azure-native/containerservice";
import * as pulumi from "@pulumi/pulumi";
import { settle } from "../../pulumi/inputs";
import { shortHash } from "../../names";
import { ofKind, textOf } from "../../pulumi/stored-state";
import { FIXED_PATHS } from "./fixed-properties";
import { satisfiedPaths, undeclaredPaths } from "./drift";
import type { Past } from "./past";
import type { Situation } from "./situation";

const RETRY_TAG = "aks-nap-webhook-retried";
/** Any difference in these replaces the cluster, and Azure fills them in by itself. */
const PROFILES = /^(windows|linux)Profile\b/;

const storedCluster = ({ stored }: Past): Record<string, unknown> =>
  ofKind(stored, "ManagedCluster")[0]?.outputs ?? {};

const hasFailed = (past: Past): boolean =>
  ["Failed", "Canceled"].includes(String(storedCluster(past).provisioningState));

/** After a refresh the engine has forgotten that the cluster failed. A new tag gets it an update. */
export function withRetry(
  tags: ManagedClusterArgs["tags"],
  assessed: Promise<Situation>,
): ManagedClusterArgs["tags"] {
  const retry = assessed.then(({ past }): Record<string, string> =>
    hasFailed(past) ? { [RETRY_TAG]: new Date().toISOString() } : {},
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
export async function ignoredPaths(
  args: ManagedClusterArgs,
  past: Past,
  declaration: string,
): Promise<string[]> {
  const declared = await valuesOf(args);
  const undeclared = [past.cluster, storedCluster(past)].flatMap((answer) =>
    undeclaredPaths(declared, answer),
  );
  const fixed = FIXED_PATHS.filter((path) => !PROFILES.test(path) && !path.startsWith("api"));
  const isFailed = hasFailed(past);
  const isUnchanged = textOf(ofKind(past.stored, "NapCluster")[0], "declaration") === declaration;
  const paths =
    past.cluster && isUnchanged && !isFailed
      ? [...undeclared, ...satisfiedPaths(declared, past.cluster)]
      : undeclared.filter((path) => PROFILES.test(path));
  return [...new Set([...fixed, ...paths, ...(isFailed ? [] : [`tags["${RETRY_TAG}"]`])])];
}
