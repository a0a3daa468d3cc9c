import * as acr from "@pulumi/azure-native/containerregistry";
import * as pulumi from "@pulumi/pulumi";
import { RandomString } from "@pulumi/random";
import { componentType } from "../names";
import { after } from "../pulumi/inputs";
import { textOf, type PriorState } from "../pulumi/prior-state";
import { runError } from "../pulumi/run-error";
import { priorStateOf } from "../pulumi/stored-state";
import * as settings from "../settings";
import { parseInput } from "../settings/arguments";
import { withFailureAdvice } from "./failures";
import { ruleOnHandover } from "./guard/handover";
import { checkRegistryMove } from "./guard/registry-move";
import { existing, readBack, required } from "./look-up";
import { tiedOnlyToGroup, type Place } from "./place";
import { grant } from "./roles";
import { TYPES } from "./types";

export interface ContainerRegistryArgs {
  /** Where to create it: a `NapCluster`'s `place`. */
  place: Place;
  /** The identity that may pull: a `NapCluster`'s `kubeletObjectId`. */
  kubeletObjectId: pulumi.Input<string>;
  /** An existing registry, which is only looked up. The options for a new one are then ignored. Default: none. */
  acrId?: pulumi.Input<string>;
  /** Unique in all of Azure. Default: the name that it has, or `acrnapwebhook` and a random suffix. */
  registryName?: pulumi.Input<string>;
  /** Default: Standard. */
  sku?: "Standard" | "Premium";
  /** For Premium, in a region with zones. Default: false. */
  zoneRedundant?: boolean;
  /** Make Pulumi refuse to delete it. Default: false. */
  protect?: boolean;
  /** The token from a refusal. It permits giving up the component's own registry for `acrId`. Default: none. */
  replaceCluster?: string;
  /** Has the last word on the Registry's inputs. */
  customize?: (args: acr.RegistryArgs) => acr.RegistryArgs;
}

interface Found {
  id: pulumi.Output<string>;
  loginServer: pulumi.Output<string>;
}

/** An Azure container registry that the cluster's nodes can pull from. */
export class ContainerRegistry extends pulumi.ComponentResource {
  /** The registry's resource ID. */
  readonly registryId: pulumi.Output<string>;
  /** Resolves once the nodes have their roles. */
  readonly loginServer: pulumi.Output<string>;

  constructor(name: string, args: ContainerRegistryArgs, opts?: pulumi.ComponentResourceOptions) {
    super(componentType("ContainerRegistry"), name, {}, withFailureAdvice(opts));
    settings.refuseOutputs({ protect: args.protect, replaceCluster: args.replaceCluster });
    const prior = priorStateOf(this);
    const { id, loginServer } = args.acrId
      ? this.lookUp(args, prior)
      : this.create(name, args, prior);
    // A registry in ABAC mode ignores AcrPull, and the SDK can neither set nor read the mode.
    const roles = [
      ["pull", "acrPull"],
      ["read", "repositoryReader"],
    ] as const;
    const grants = roles.map(([suffix, role]) =>
      grant(
        `${name}-${suffix}`,
        { role, scope: id, principalId: args.kubeletObjectId },
        { parent: this },
      ),
    );
    this.registryId = id;
    this.loginServer = after(grants.map(({ urn }) => urn)).apply(() => loginServer);
    this.registerOutputs({ name, loginServer: this.loginServer, made: args.acrId ? [] : [id] });
  }

  private lookUp(
    { acrId, replaceCluster }: ContainerRegistryArgs,
    prior: Promise<PriorState>,
  ): Found {
    const found = pulumi
      .output(parseInput("acrId", settings.registryId, acrId))
      .apply(async (id) => {
        const ownId = (await prior).child(TYPES.registry)?.id;
        const handover = { setting: "acrId", id, ownId, loss: "registry with its images" };
        const { refusal, notice } = ruleOnHandover(handover, replaceCluster);
        if (refusal) throw runError(`${refusal.cause} ${refusal.remedy}`);
        if (notice) await pulumi.log.warn(notice.text, this);
        const { loginServer } = await existing<acr.GetRegistryResult>("registry", handover, this);
        return { id, loginServer };
      });
    return { id: found.id, loginServer: found.loginServer };
  }

  private create(name: string, args: ContainerRegistryArgs, prior: Promise<PriorState>): Found {
    const { place, customize = (inputs) => inputs } = args;
    const { parseArgument, registrySku, flag } = settings;
    const sku = parseArgument("sku", registrySku.default("Standard"), args.sku);
    const isZoneRedundant = parseArgument("zoneRedundant", flag.default(false), args.zoneRedundant);
    const stored = prior.then((state) => state.child(TYPES.registry));
    const inputs = customize({
      ...place,
      registryName: args.registryName
        ? parseInput("registryName", settings.registryName, args.registryName)
        : this.defaultName(
            name,
            stored.then((registry) => textOf(registry, "name")),
          ),
      sku: { name: acr.SkuName[sku] },
      adminUserEnabled: false,
      anonymousPullEnabled: false,
      zoneRedundancy: isZoneRedundant ? acr.ZoneRedundancy.Enabled : undefined,
    });
    const registry = new acr.Registry(name, tiedOnlyToGroup(inputs, place.resourceGroupName), {
      parent: this,
      protect: args.protect,
      // Azure takes zoneRedundancy only at creation, and replacing the registry deletes its images.
      ignoreChanges: ["zoneRedundancy"],
      dependsOn: after(
        stored.then((before) => checkRegistryMove(before, inputs, this)),
        inputs,
      ),
    });
    const live = readBack(
      pulumi.output({ resourceGroupName: place.resourceGroupName, registryName: registry.name }),
      (key) => acr.getRegistry(key, { parent: this }),
    );
    return { id: registry.id, loginServer: required(live.loginServer, registry) };
  }

  /** A registry keeps its name whatever becomes of the suffix, since a new name would replace it. */
  private defaultName(name: string, stored: Promise<string | undefined>): pulumi.Output<string> {
    const suffix = new RandomString(
      name,
      { length: 8, upper: false, special: false },
      { parent: this },
    );
    return pulumi
      .output(stored)
      .apply((kept) =>
        kept ? pulumi.output(kept) : pulumi.interpolate`acrnapwebhook${suffix.result}`,
      );
  }
}
