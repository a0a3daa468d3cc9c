import * as azure from "@pulumi/azure-native/network";
import * as pulumi from "@pulumi/pulumi";
import { withLateOptions } from "../../pulumi/hooks";
import type { ClusterSpec, KnownSpec } from "../cluster/spec";
import { groupIdOf } from "../../settings";
import { readBack, required } from "../look-up";
import { nameIn, plainNameIn, type Place } from "../place";

export interface OwnSubnet {
  networkId: pulumi.Output<string>;
  subnetId: pulumi.Output<string>;
  egressAddress: pulumi.Output<string>;
}

interface SubnetArgs {
  place: Place;
  spec: ClusterSpec;
  hasCluster: Promise<boolean>;
}

const NETWORK_NAME = "vnet";
const SUBNET_NAME = "nodes";

/** The ID that the subnet will have. */
export function ownSubnetId(subscriptionId: string, spec: KnownSpec): string {
  const network = plainNameIn(
    spec.useExistingResourceGroup ? spec.clusterName : undefined,
    NETWORK_NAME,
  );
  const groupId = groupIdOf(subscriptionId, spec.resourceGroupName ?? "");
  return `${groupId}/providers/Microsoft.Network/virtualNetworks/${network}/subnets/${SUBNET_NAME}`;
}

/** A network of one subnet, with a NAT gateway. */
export function createSubnet(
  name: string,
  cidr: pulumi.Input<string>,
  args: SubnetArgs,
  parent: pulumi.Resource,
): OwnSubnet {
  const { place, spec, hasCluster } = args;
  const gateway = createGateway(name, args, parent);
  const network = new azure.VirtualNetwork(
    name,
    {
      ...place,
      virtualNetworkName: nameIn(spec, NETWORK_NAME),
      addressSpace: { addressPrefixes: [cidr] },
    },
    {
      parent,
      // The subnet is a resource of its own; an update of the network must not remove it.
      ignoreChanges: ["subnets"],
      // Azure takes no range that leaves the subnet outside, so before there is a cluster both are made anew.
      ...withLateOptions(async () =>
        (await hasCluster)
          ? { ignoreChanges: ["addressSpace"] }
          : { replaceOnChanges: ["addressSpace"], deleteBeforeReplace: true },
      ),
    },
  );
  const subnet = new azure.Subnet(
    name,
    {
      resourceGroupName: place.resourceGroupName,
      virtualNetworkName: network.name,
      subnetName: SUBNET_NAME,
      addressPrefix: cidr,
      natGateway: { id: gateway.id },
    },
    { parent },
  );
  return { networkId: network.id, subnetId: subnet.id, egressAddress: gateway.address };
}

function createGateway(
  name: string,
  { place, spec }: SubnetArgs,
  parent: pulumi.Resource,
): { id: pulumi.Output<string>; address: pulumi.Output<string> } {
  const { zones, protect } = spec;
  // A Standard gateway sits in one zone; StandardV2 spans them all. The SDK has no constant for it.
  const sku = { name: zones.length > 0 ? "StandardV2" : azure.NatGatewaySkuName.Standard };
  const address = new azure.PublicIPAddress(
    name,
    {
      ...place,
      publicIpAddressName: nameIn(spec, "egress"),
      sku,
      zones,
      publicIPAllocationMethod: azure.IPAllocationMethod.Static,
    },
    // Others put this address on their allow-lists, and the first two cannot change in place.
    // Azure fills in the others.
    { parent, protect, ignoreChanges: ["sku", "zones", "natGateway", "ipAddress"] },
  );
  const gateway = new azure.NatGateway(
    name,
    {
      ...place,
      natGatewayName: nameIn(spec, "egress"),
      sku,
      publicIpAddresses: [{ id: address.id }],
    },
    { parent, ignoreChanges: ["sku"] },
  );
  const live = readBack(
    pulumi.output({
      resourceGroupName: place.resourceGroupName,
      publicIpAddressName: address.name,
    }),
    (key) => azure.getPublicIPAddress(key, { parent }),
  );
  return {
    id: gateway.id,
    address: required(
      live.apply(({ ipAddress }) => ipAddress),
      address,
    ),
  };
}
