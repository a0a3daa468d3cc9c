import * as acr from "@pulumi/azure-native/containerregistry";
import * as pulumi from "@pulumi/pulumi";
import { RandomString } from "@pulumi/random";
import { after } from "../pulumi/inputs";
import { componentType } from "../names";
import { flag, parseArgument, registryId, registryName, registrySku } from "../settings";
import { parseInput } from "../settings/arguments";
import { storedUnder } from "../pulumi/stored-state";
import { checkHandover } from "./guard/handover";
import { existing, readBack, required } from "./look-up";
import type { Place } from "./place";
import { grant } from "./roles";

export interface ContainerRegistryArgs {
  /** Where to create it: a `NapCluster`'s `place`. */
  place: Place;
  /** The identity that may pull: a `NapCluster`'s `kubeletObjectId`. */
  kubeletObjectId: pulumi.Input<string>;
  /** An existing registry, which is only looked up. The options for a new one are then ignored. Default: none. */
  acrId?: pulumi.Input<string>;
  /** Unique in all of Azure. Default: `acrnapwebhook` and a random suffix. */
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
    super(componentType("ContainerRegistry"), name, {}, opts);
    const { id, loginServer } = args.acrId ? this.lookUp(args) : this.create(name, args);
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
    this.registerOutputs({ loginServer: this.loginServer });
  }

  private lookUp({ acrId, replaceCluster }: ContainerRegistryArgs): Found {
    const found = pulumi.output(parseInput("acrId", registryId, acrId)).apply(async (id) => {
      const handover = { setting: "acrId", id, kind: "Registry", loss: "registry with its images" };
      checkHandover(handover, await storedUnder(this), replaceCluster);
      const { loginServer } = await existing<acr.GetRegistryResult>("registry", handover, this);
      return { id, loginServer };
    });
    return { id: found.id, loginServer: found.loginServer };
  }

  private create(name: string, args: ContainerRegistryArgs): Found {
    const { place, customize = (inputs) => inputs } = args;
    const sku = parseArgument("sku", registrySku.default("Standard"), args.sku);
    const isZoneRedundant = parseArgument("zoneRedundant", flag.default(false), args.zoneRedundant);
    const registry = new acr.Registry(
      name,
      customize({
        ...place,
        registryName: args.registryName
          ? parseInput("registryName", registryName, args.registryName)
          : this.randomName(name),
        sku: { name: acr.SkuName[sku] },
        adminUserEnabled: false,
        anonymousPullEnabled: false,
        zoneRedundancy: isZoneRedundant ? acr.ZoneRedundancy.Enabled : undefined,
      }),
      // Azure takes zoneRedundancy only at creation, and replacing the registry deletes its images.
      { parent: this, protect: args.protect, ignoreChanges: ["zoneRedundancy"] },
    );
    const live = readBack(
      pulumi.output({ resourceGroupName: place.resourceGroupName, registryName: registry.name }),
      (key) => acr.getRegistry(key, { parent: this }),
    );
    return { id: registry.id, loginServer: required(live.loginServer, registry) };
  }

  private randomName(name: string): pulumi.Output<string> {
    const suffix = new RandomString(
      name,
      { length: 8, upper: false, special: false },
      { parent: this },
    );
    return pulumi.interpolate`acrnapwebhook${suffix.result}`;
  }
}
