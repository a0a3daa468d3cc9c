import { CustomResource } from "@pulumi/kubernetes/apiextensions";
import * as pulumi from "@pulumi/pulumi";
import { warn } from "../pulumi/findings";
import { field } from "../../core";
import { checkComponent } from "../losses/before-up";
import { after, knownValue, lift } from "../pulumi/inputs";
import { componentType } from "../names";
import * as settings from "../settings";
import { parseInput } from "../settings/arguments";
import { byObjectName, type PriorState } from "../state/prior-state";
import { nameOf } from "../state/stored-resource";
import { priorStateOf } from "../state/stored-state";
import { TYPES } from "../state/types";
import { connectAs, providerUrnOf } from "./deployed-cluster";
import { withOwnerLabel } from "./owner-label";
import { nodeClassSpec, nodePoolSpec, type KarpenterSpec } from "./karpenter-specs";
import { nodeSourcesOf, warningOfDrift, type NodeSources } from "./node-drift";

const NODE_POOL = { apiVersion: "karpenter.sh/v1", kind: "NodePool" };
const NODE_CLASS = { apiVersion: "karpenter.azure.com/v1beta1", kind: "AKSNodeClass" };

interface Made {
  name: string;
  ids: pulumi.Output<string>[];
  sources: NodeSources;
}

export interface NodePoolsArgs {
  /** The region, as in `eastus2` or `East US 2`. */
  location: pulumi.Input<string>;
  /** The region's zones, for pools that name none. Empty for a region without zones. */
  zones: string[];
  /** Default: one on-demand pool of the D family, up to 32 CPUs and 128 GiB. */
  pools?: settings.NodePoolSpec[];
  /** Encrypt the nodes' local disks and caches. Default: false. */
  encryptionAtHost?: boolean;
  /** For the nodes' VMs and disks. Default: none. */
  tags?: pulumi.Input<Record<string, pulumi.Input<string>>>;
  /** The tokens from a refusal. Each permits removing one pool that has nodes. Default: none. */
  confirmDeletion?: string | string[];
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
    super(componentType("NodePools"), name, {}, withOwnerLabel(opts));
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
    const checked = checkComponent(this, {
      prior,
      wanted: providerUrnOf(this).then(() => ({ nodePools: pools })),
      confirmDeletion: args.confirmDeletion,
      sources: { cluster: () => connectAs(this) },
    });
    const made = pools.map((pool): Made => {
      const specs = {
        nodeClass: customize(nodeClassSpec(pool, machines), "AKSNodeClass", pool.name),
        nodePool: customize(nodePoolSpec(pool, { location, zones }), "NodePool", pool.name),
      };
      const sources = nodeSourcesOf(specs.nodePool, specs.nodeClass);
      return {
        name: pool.name,
        ids: this.create(`${name}-${pool.name}`, pool.name, specs, checked),
        sources,
      };
    });
    this.registerOutputs(
      checked.then(async () => {
        await this.warnOfNewNodes(await prior, made);
        return { name, made: made.flatMap(({ ids }) => ids) };
      }),
    );
  }

  private create(
    name: string,
    objectName: string,
    specs: { nodeClass: object; nodePool: object },
    checked: Promise<void>,
  ): pulumi.Output<string>[] {
    const metadata = { name: objectName };
    const nodeClass = new CustomResource(
      name,
      { ...NODE_CLASS, metadata, spec: specs.nodeClass },
      { parent: this, dependsOn: after(checked) },
    );
    const nodePool = new CustomResource(
      name,
      { ...NODE_POOL, metadata, spec: specs.nodePool },
      { parent: this, dependsOn: nodeClass },
    );
    return [nodeClass.metadata.uid, nodePool.metadata.uid];
  }

  private async warnOfNewNodes(prior: PriorState, pools: Made[]): Promise<void> {
    const ofPools = appliedSpecs(prior, TYPES.nodePool);
    const ofClasses = appliedSpecs(prior, TYPES.nodeClass);
    for (const { name, sources } of pools.filter((pool) => ofPools.has(pool.name))) {
      const wanted = await knownValue<NodeSources>(pulumi.output(sources));
      const warning =
        wanted &&
        warningOfDrift(name, wanted, nodeSourcesOf(ofPools.get(name), ofClasses.get(name)));
      if (warning) warn(warning, this);
    }
  }
}

/**
 * The `spec` that each object of a type was last given, by its name in the cluster. The provider keeps
 * it in `__inputs`. The object itself has the API server's defaults too.
 */
const appliedSpecs = (prior: PriorState, type: string): Map<string, unknown> =>
  new Map(
    prior
      .children(type, byObjectName)
      .map((object) => [nameOf(object), field(object.outputs.__inputs, "spec")]),
  );
