// No run replaces the cluster or its resource group unless the user gave the token for it.
//
// The engine is told to create before it deletes, so every replacement starts with a creation, and a
// check before that step refuses while the old resource exists. It need not know the cause.
// This file only carries out what decide.ts has decided.
import type { ManagedClusterArgs } from "@pulumi/azure-native/containerservice";
import * as pulumi from "@pulumi/pulumi";
import { checkLosses, throwRefusal, type Check } from "../../losses/before-up";
import { requireEngineToReplace } from "../../pulumi/engine";
import { withChecks, withLateOptions, type LateOptions } from "../../pulumi/hooks";
import { after, withoutPropertyDependencies } from "../../pulumi/inputs";
import type { PriorState } from "../../state/prior-state";
import { azureSources } from "../caller";
import { resolveSpec, type ClusterSpec } from "../cluster/spec";
import { DELETED_BY_HAND } from "../look-up";
import { tiedOnlyToGroup } from "../place";
import { preflight } from "../preflight/preflight";
import { markAsGuarded } from "./dropped-cluster";
import { decide } from "./decide";
import type { Decision } from "./decision";
import { intentOf, type Facts } from "./facts";
import { gatherFacts, withInputs } from "./gather";
import { ClusterIntent } from "./intent";
import { lossCheckOf } from "./loss-check";
import { priorClusterOf } from "./prior-cluster";
import { refuseIfClusterExists, refuseIfGroupExists, refuseIfGroupIsLeft } from "./unrecorded";
import { ignoredPaths, withRetry } from "./updates";

export interface Guarded<Args> {
  args: Args;
  opts: pulumi.CustomResourceOptions;
}

interface Judged {
  facts: Facts;
  decision: Decision;
}

export interface GuardArgs {
  spec: ClusterSpec;
  state: Promise<PriorState>;
  /** The object IDs of those who are admins because they have deployed. */
  deployers: Promise<string[]>;
  /** The rest of a stack, so that one refusal names all of its losses. */
  stack?: Promise<Check>;
}

/** Also for a resource that Azure lacks: its stored entry, deleted last, would have the new one's ID. */
const DELETE_FIRST = { deleteBeforeReplace: true };

/** Only under the engine: Pulumi's mocks run no hook. */
export class Guard {
  /** Resolves once the guard and the preflight have passed, before anything is touched. */
  readonly checked: Promise<Judged>;
  private isGroupReplaced = false;

  constructor(
    name: string,
    private readonly component: pulumi.ComponentResource,
    private readonly args: GuardArgs,
  ) {
    const { spec, state, deployers } = args;
    const intent = new ClusterIntent(name, { parent: component });
    markAsGuarded(state);
    this.checked = Promise.all([resolveSpec(spec), state, intent.recorded]).then(
      async ([known, stored, recorded]) => {
        const prior = priorClusterOf(stored, recorded);
        const judged = await this.judge(await gatherFacts({ component, spec, known, prior }));
        const isNew = judged.decision.cluster.action !== "keep";
        await preflight({ facts: judged.facts, isNew, planned: spec.planned }, component);
        return judged;
      },
    );
    intent.record(
      Promise.all([this.checked, deployers]).then(([{ facts }, ids]) => ({
        ...intentOf(facts),
        deployers: ids,
      })),
    );
  }

  /** Whether there is a cluster in a network that this run leaves in place. */
  async keepsNetwork(): Promise<boolean> {
    const { facts, decision } = await this.checked;
    return !!facts.cluster && decision.group.action !== "replace";
  }

  group<Args extends object>(args: Args): Guarded<Args> {
    const options = async (): Promise<LateOptions> =>
      (await this.checked).decision.group.action === "keep"
        ? { ignoreChanges: ["location", "resourceGroupName"] }
        : DELETE_FIRST;
    const checks = withChecks("group-guard", {
      beforeCreate: async () => this.beforeGroup(await this.checked),
    });
    const dependsOn = after(this.checked.then(Boolean), args);
    return {
      args: withoutPropertyDependencies(args),
      opts: { deleteBeforeReplace: false, dependsOn, ...withLateOptions(options), ...checks },
    };
  }

  cluster(
    args: ManagedClusterArgs,
    declaration: Promise<string>,
    groupName: pulumi.Input<string>,
  ): Guarded<ManagedClusterArgs> {
    const early = this.checked.then(({ facts }) => facts);
    const final = Promise.all([early, declaration]).then(async ([facts, digest]) =>
      this.judge(await withInputs(facts, { args, declaration: digest }, this.component)),
    );
    const checks = withChecks("cluster-guard", {
      beforeCreate: async ({ newInputs }) => this.beforeCluster(await final, newInputs),
      async beforeUpdate() {
        // Azure would take the update for a creation, and the state would list what was in the old one.
        if (!(await final).facts.cluster) throw DELETED_BY_HAND;
      },
    });
    return {
      args: tiedOnlyToGroup({ ...args, tags: withRetry(args.tags, early) }, groupName),
      opts: {
        deleteBeforeReplace: false,
        dependsOn: after(final.then(Boolean), args),
        ...withLateOptions(async () => ({
          ...(await this.optionsOf(args, await final)),
          // Azure keeps what an update leaves out, so a secret outlasts the setting that gave it.
          additionalSecretOutputs: (await early).prior.cluster?.secretOutputs,
        })),
        ...checks,
      },
    };
  }

  private async beforeGroup({ facts, decision: { group } }: Judged): Promise<void> {
    if (group.action === "keep") {
      await refuseIfGroupIsLeft(facts, this.component);
      await throwRefusal(group.refusal, azureSources(this.component));
    }
    if (group.action === "create") await refuseIfGroupExists(facts, this.component);
    else this.isGroupReplaced = true;
  }

  private async optionsOf(
    args: ManagedClusterArgs,
    { facts, decision }: Judged,
  ): Promise<LateOptions> {
    const { action } = decision.cluster;
    if (action === "replace") return { ...DELETE_FIRST, replaceOnChanges: ["*"] };
    if (action === "create" || this.isGroupReplaced) return DELETE_FIRST;
    const ignoreChanges = await ignoredPaths(args, facts);
    return action === "permit" ? { ...DELETE_FIRST, ignoreChanges } : { ignoreChanges };
  }

  private async beforeCluster({ facts, decision }: Judged, inputs: unknown): Promise<void> {
    const verdict = decision.cluster;
    // The old cluster has gone with the old group, which had a check of its own.
    if (this.isGroupReplaced) return;
    if (verdict.action === "keep")
      await throwRefusal(verdict.refusal, azureSources(this.component));
    if (verdict.action === "create") await refuseIfClusterExists(facts, inputs, this.component);
  }

  private async judge(facts: Facts): Promise<Judged> {
    const decision = decide(facts);
    const { spec, state, stack } = this.args;
    const check = lossCheckOf({ facts, decision, spec, state: await state }, await stack);
    await checkLosses(
      { ...check, sources: { ...check.sources, ...azureSources(this.component) } },
      this.component,
    );
    if (decision.needsSafeEngine) await requireEngineToReplace();
    return { facts, decision };
  }
}
