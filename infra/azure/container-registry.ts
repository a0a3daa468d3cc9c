import * as acr from "@pulumi/azure-native/containerregistry";
import * as pulumi from "@pulumi/pulumi";
import { RandomString } from "@pulumi/random";
import { checkComponent } from "../losses/before-up";
import { componentType } from "../names";
import { after, knownValue } from "../pulumi/inputs";
import { type PriorState } from "../state/prior-state";
import { textOf } from "../state/stored-resource";
import { priorStateOf } from "../state/stored-state";
import * as settings from "../settings";
import { parseInput } from "../settings/arguments";
import { azureSources } from "./caller";
import { withFailureAdvice } from "./failures";
import { existing, readBack, required } from "./look-up";
import { knownPlace, tiedOnlyToGroup, type Place } from "./place";
import { refuseTakenName } from "./registry-name";
import { grant } from "./roles";
import { TYPES } from "../state/types";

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
  /** The token from a refusal. It permits deleting the component's own registry. Default: none. */
  confirmDeletion?: string | string[];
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
    settings.refuseOutputs({ protect: args.protect });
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
    { acrId, place, confirmDeletion }: ContainerRegistryArgs,
    prior: Promise<PriorState>,
  ): Found {
    const given = parseInput("acrId", settings.registryId, acrId);
    const wanted = Promise.all([knownValue(given), knownPlace(place)]).then(([id]) => ({
      acrId: id ?? given,
    }));
    const checked = checkComponent(this, {
      prior,
      wanted,
      confirmDeletion,
      sources: azureSources(this),
    });
    const found = pulumi.all([given, checked]).apply(async ([id]) => {
      const { loginServer } = await existing<acr.GetRegistryResult>(
        "registry",
        { setting: "acrId", id },
        this,
      );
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
    const wanted = Promise.all([knownValue(inputs.registryName), knownPlace(inputs)]).then(
      ([acrName, known]) => ({ acrName, place: known }),
    );
    const checked = checkComponent(this, {
      prior,
      wanted,
      confirmDeletion: args.confirmDeletion,
      sources: azureSources(this),
    });
    const registry = new acr.Registry(name, tiedOnlyToGroup(inputs, place.resourceGroupName), {
      parent: this,
      protect: args.protect,
      // Azure takes zoneRedundancy only at creation, and replacing the registry deletes its images.
      ignoreChanges: ["zoneRedundancy"],
      dependsOn: after(
        checked.then(async () => refuseTakenName((await stored)?.id, inputs.registryName, this)),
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
