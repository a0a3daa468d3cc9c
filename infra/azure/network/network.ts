import * as identities from "@pulumi/azure-native/managedidentity";
import * as pulumi from "@pulumi/pulumi";
import { componentType } from "../../names";
import type { ClusterSpec } from "../cluster/spec";
import { networkIdOf } from "../../settings";
import { existing, readBack } from "../look-up";
import { createSubnet, type OwnSubnet } from "./own-subnet";
import { nameIn, type Place } from "../place";
import { grant, type Grant } from "../roles";

export interface NetworkArgs {
  place: Place;
  spec: ClusterSpec;
  /** Whether a cluster of this stack exists, and its network is to stay. */
  hasCluster: Promise<boolean>;
}

/** Whether AKS cannot do with the network and the identity that it would make itself. */
export const needsNetwork = (spec: ClusterSpec): boolean =>
  !!(spec.subnetCidr ?? spec.subnetId ?? spec.privateDnsZoneId ?? spec.identityId);

/** The nodes' subnet, and a control-plane identity that has its roles before the cluster is made. */
export class Network extends pulumi.ComponentResource {
  readonly subnetId: pulumi.Input<string> | undefined;
  readonly identityId: pulumi.Input<string>;
  readonly egressAddress: pulumi.Output<string> | undefined;
  /** What a cluster must wait for. */
  readonly grants: pulumi.Resource[];
  /** The IDs of the network, subnet and identity, as far as they are its own. */
  readonly made: pulumi.Input<string>[];

  constructor(name: string, args: NetworkArgs, opts?: pulumi.ComponentResourceOptions) {
    super(componentType("Network"), name, {}, opts);
    const { spec } = args;
    const own = spec.subnetCidr ? createSubnet(name, spec.subnetCidr, args, this) : undefined;
    this.subnetId = own?.subnetId ?? spec.subnetId;
    this.egressAddress = own?.egressAddress;

    const identity = spec.identityId
      ? { id: spec.identityId, principalId: () => this.principalOf(spec.identityId ?? "") }
      : this.createIdentity(name, args);
    this.identityId = identity.id;
    this.made = [
      ...(own ? [own.networkId, own.subnetId] : []),
      ...(spec.identityId ? [] : [identity.id]),
    ];
    this.grants = Object.entries(neededRoles(spec, own)).map(([suffix, role]) =>
      grant(
        `${name}-${suffix}`,
        { ...role, principalId: identity.principalId() },
        { parent: this },
      ),
    );
    this.registerOutputs({ subnetId: this.subnetId, egressAddress: this.egressAddress });
  }

  private createIdentity(
    name: string,
    { place, spec }: NetworkArgs,
  ): { id: pulumi.Output<string>; principalId: () => pulumi.Output<string> } {
    const identity = new identities.UserAssignedIdentity(
      name,
      { ...place, resourceName: nameIn(spec, "control-plane") },
      { parent: this, protect: spec.protect },
    );
    const { principalId } = readBack(
      pulumi.output({ resourceGroupName: place.resourceGroupName, resourceName: identity.name }),
      (key) => identities.getUserAssignedIdentity(key, { parent: this }),
    );
    return { id: identity.id, principalId: () => principalId };
  }

  private principalOf(identityId: pulumi.Input<string>): pulumi.Output<string> {
    return pulumi
      .output(identityId)
      .apply((id) =>
        existing<{ principalId: string }>("identity", { setting: "identityId", id }, this),
      ).principalId;
  }
}

type Role = Pick<Grant, "role" | "scope">;

/** By the suffix of each grant's name. An existing identity brings its roles on existing things. */
function neededRoles(spec: ClusterSpec, own?: OwnSubnet): Record<string, Role> {
  const roles: Record<string, Role> = {};
  if (own) roles.network = { role: "networkContributor", scope: own.networkId };
  if (spec.identityId) return roles;
  if (spec.privateDnsZoneId) {
    roles.dns = { role: "privateDnsZoneContributor", scope: spec.privateDnsZoneId };
  }
  if (spec.subnetId) {
    // AKS links a private cluster's DNS zone to the network, so the subnet is not enough for that.
    const scope = spec.privateCluster
      ? pulumi.output(spec.subnetId).apply(networkIdOf)
      : spec.subnetId;
    roles.network = { role: "networkContributor", scope };
  }
  return roles;
}
