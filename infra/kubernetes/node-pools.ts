import { CustomResource } from "@pulumi/kubernetes/apiextensions";
import * as pulumi from "@pulumi/pulumi";
import { field } from "../../core";
import { lift } from "../pulumi/inputs";
import { componentType } from "../names";
import * as settings from "../settings";
import { parseInput } from "../settings/arguments";
import type { PriorState, StoredResource } from "../pulumi/prior-state";
import { priorStateOf } from "../pulumi/stored-state";
import { declared } from "./declared";
import { nodeClassSpec, nodePoolSpec, type KarpenterSpec } from "./karpenter-specs";

const NODE_POOL = "kubernetes:karpenter.sh/v1:NodePool";

export interface NodePoolsArgs {
  /** The region, as in `eastus2` or `East US 2`. */
  location: pulumi.Input<string>;
  /** The region's zones, for pools that name none. Empty for a region without zones. */
  zones: string[];
  /**
   * Removing a pool drains all of its nodes at once, whatever its budgets.
   * Default: one on-demand pool of the D family, up to 32 CPUs and 128 GiB.
   */
  pools?: settings.NodePoolSpec[];
  /** Encrypt the nodes' local disks and caches. Default: false. */
  encryptionAtHost?: boolean;
  /** For the nodes' VMs and disks. Default: none. */
  tags?: pulumi.Input<Record<string, pulumi.Input<string>>>;
  /** Has the last word on each object's `spec`. */
  customize?: (
    spec: KarpenterSpec,
    kind: "NodePool" | "AKSNodeClass",
    poolName: string,
  ) => Record<string, unknown>;
}

/**
 * Karpenter NodePools, each with an AKSNodeClass of its own. The cluster must run Cilium, as a
 * `NapCluster` does: a new node takes no pod until Cilium has removed its startup taint.
 */
export class NodePools extends pulumi.ComponentResource {
  constructor(name: string, args: NodePoolsArgs, opts?: pulumi.ComponentResourceOptions) {
    super(componentType("NodePools"), name, {}, declared(opts));
    const { customize = (spec) => spec } = args;
    const { parseArgument, flag } = settings;
    const pools = parseArgument("pools", settings.nodePools, args.pools);
    const zones = parseArgument("zones", settings.zones, args.zones);
    const location = lift(parseInput("location", settings.location, args.location), (region) => {
      settings.checkPools("pools", pools, { location: region, zones });
      return region;
    });
    const machines = {
      encryptionAtHost: parseArgument(
        "encryptionAtHost",
        flag.default(false),
        args.encryptionAtHost,
      ),
      tags: parseInput("tags", settings.tags.optional(), args.tags),
    };

    const prior = priorStateOf(this);
    const made = pools.map((pool) => {
      const metadata = { name: pool.name };
      const nodeClass = new CustomResource(
        `${name}-${pool.name}`,
        {
          apiVersion: "karpenter.azure.com/v1beta1",
          kind: "AKSNodeClass",
          metadata,
          spec: customize(nodeClassSpec(pool, machines), "AKSNodeClass", pool.name),
        },
        { parent: this },
      );
      return new CustomResource(
        `${name}-${pool.name}`,
        {
          apiVersion: "karpenter.sh/v1",
          kind: "NodePool",
          metadata,
          spec: customize(nodePoolSpec(pool, { location, zones }), "NodePool", pool.name),
        },
        { parent: this, dependsOn: nodeClass },
      ).metadata.uid;
    });
    const kept = pools.map((pool) => pool.name);
    const warned = prior.then((state) => this.warnOfRemovals(state, kept));
    this.registerOutputs(warned.then(() => ({ made })));
  }

  private async warnOfRemovals(prior: PriorState, kept: string[]): Promise<void> {
    const nameOf = ({ outputs }: StoredResource): string => String(field(outputs.metadata, "name"));
    const stored = prior.children(NODE_POOL, (component, pool) => `${component}-${nameOf(pool)}`);
    for (const name of stored.map(nameOf)) {
      if (kept.includes(name)) continue;
      await pulumi.log.warn(
        `Removing the pool ${name} drains all of its nodes at once, whatever its budgets. ` +
          "To move its pods gradually, empty it first (docs/production.md).",
        this,
      );
    }
  }
}
