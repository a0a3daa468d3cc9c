// No run replaces the cluster or its resource group unless the user gave the token for it.
//
// The engine is told to create before it deletes, so every replacement starts with a creation, and a
// check before that step refuses while the old resource exists. It need not know the cause.
import type { ManagedClusterArgs } from "@pulumi/azure-native/containerservice";
import * as pulumi from "@pulumi/pulumi";
import { hasEngine, withChecks, withLateOptions, type LateOptions } from "../../pulumi/hooks";
import { after, detached, knownValue } from "../../pulumi/inputs";
import { runError } from "../../pulumi/run-error";
import { ofKind } from "../../pulumi/stored-state";
import { DELETED_BY_HAND } from "../look-up";
import { fixedEdits } from "./fixed-properties";
import { neverCameUp } from "./past";
import * as refusals from "./refusals";
import type { Situation } from "./situation";
import { ignoredPaths, declarationOf, withRetry } from "./updates";

export interface Guarded<Args> {
  args: Args;
  opts: pulumi.CustomResourceOptions;
}

/**
 * When the engine deletes a resource first, it also deletes those whose inputs came from it, and
 * no check runs. So the inputs come from nowhere, and the resource only waits for their sources.
 */
function withoutSources<Args extends object>(args: Args): Args {
  const loose = Object.entries(args).map(([key, value]) => [key, detached(value)]);
  return { ...args, ...Object.fromEntries(loose) };
}

export function guardGroup<Args extends object>(
  args: Args,
  assessed: Promise<Situation>,
  component: pulumi.Resource,
): Guarded<Args> {
  const options = async (): Promise<LateOptions> =>
    (await assessed).mayReplaceGroup
      ? { deleteBeforeReplace: true }
      : { ignoreChanges: ["location", "resourceGroupName"] };
  return {
    args: withoutSources(args),
    opts: {
      deleteBeforeReplace: false,
      dependsOn: after(assessed, args),
      ...withLateOptions(options),
      ...withChecks("group-guard", {
        beforeCreate: async () => refusals.checkGroupCreation(await assessed, component),
      }),
    },
  };
}

export function guardCluster(
  args: ManagedClusterArgs,
  assessed: Promise<Situation>,
  component: pulumi.Resource,
): Guarded<ManagedClusterArgs> & { declaration: Promise<string> } {
  const declaration = declarationOf(args);
  const verdict = assessed.then((situation) => judge(args, situation, component));
  const options = async (): Promise<LateOptions> => {
    const { mayReplace, mustReplace } = await verdict;
    if (mustReplace) return { deleteBeforeReplace: true, replaceOnChanges: ["*"] };
    if (mayReplace) return { deleteBeforeReplace: true };
    return { ignoreChanges: await ignoredPaths(args, (await assessed).past, await declaration) };
  };
  const checks = withChecks("cluster-guard", {
    async beforeCreate({ newInputs }) {
      if ((await verdict).mayReplace) return;
      await refusals.checkClusterCreation(await assessed, newInputs, component);
    },
    async beforeUpdate() {
      // Azure would take the update for a creation, and the state would list what was in the old one.
      const { stored, cluster } = (await assessed).past;
      if (!cluster && ofKind(stored, "ManagedCluster").length > 0) throw DELETED_BY_HAND;
    },
  });
  const tags = hasEngine() ? withRetry(args.tags, assessed) : args.tags;
  return {
    // The group is guarded too, and when it does go, the cluster must go before it.
    args: { ...withoutSources({ ...args, tags }), resourceGroupName: args.resourceGroupName },
    opts: {
      deleteBeforeReplace: false,
      dependsOn: after(verdict, args),
      ...withLateOptions(options),
      ...checks,
    },
    declaration,
  };
}

async function judge(
  args: ManagedClusterArgs,
  situation: Situation,
  component: pulumi.Resource,
): Promise<{ mayReplace: boolean; mustReplace: boolean }> {
  const { past, mayReplaceCluster } = situation;
  const edits = past.cluster ? await fixedEdits(args, past.cluster) : [];
  if (!past.cluster || edits.length === 0) {
    return { mayReplace: mayReplaceCluster, mustReplace: false };
  }
  if (!mayReplaceCluster) {
    if (!neverCameUp(past)) throw runError(await refusals.ofEdits(edits, args, situation));
    const name = await knownValue(args.resourceName);
    await pulumi.log.warn(
      `The cluster ${name} failed at its creation and was never used, so it is created anew with the corrected settings.`,
      component,
    );
  }
  // The provider does not know of everything that Azure cannot change in place.
  return { mayReplace: true, mustReplace: true };
}
