import type { GetSubnetResult, GetVirtualNetworkResult } from "@pulumi/azure-native/network";
import type { Resource } from "@pulumi/pulumi";
import { error, type Finding } from "../../pulumi/findings";
import { networkIdOf, overlaps, RESERVED_RANGES } from "../../settings";
import type { KnownSpec } from "../cluster/spec";
import { existing, tryToFind } from "../look-up";
import { isSameValue } from "../guard/fixed-properties";

const rangesOf = ({ addressPrefix, addressPrefixes }: GetSubnetResult): string[] =>
  addressPrefix ? [addressPrefix] : (addressPrefixes ?? []);

/** Every reason for which AKS could not make the cluster in this subnet. */
export async function checkSubnet(
  id: string,
  spec: KnownSpec,
  parent: Resource,
): Promise<Finding[]> {
  const subnet = await existing<GetSubnetResult>("subnet", { setting: "subnetId", id }, parent);
  // A network team may grant rights on the subnet alone.
  const { found: network } = await tryToFind<GetVirtualNetworkResult>(
    "network",
    networkIdOf(id),
    parent,
  );
  const faults = [
    ...faultsOfSubnet(subnet, spec),
    ...overlapsWith(takenRanges(subnet, network), spec),
    !!network?.location &&
      !!spec.location &&
      !isSameValue(network.location, spec.location) &&
      `Its VNet is in ${network.location}. Set location to that region.`,
  ].filter(Boolean);
  if (faults.length === 0) return [];
  const lines = faults.map((fault) => `  - ${fault}`);
  return [
    error([`The subnet ${id} does not suit the cluster (docs/network.md):`, ...lines].join("\n")),
  ];
}

function faultsOfSubnet(subnet: GetSubnetResult, { outboundType }: KnownSpec): (string | false)[] {
  const reserved = RESERVED_RANGES.filter((range) =>
    rangesOf(subnet).some((own) => overlaps(own, range)),
  );
  return [
    outboundType === "userDefinedRouting" &&
      !subnet.routeTable &&
      "It has no route table, which userDefinedRouting needs. Ask for one that sends 0.0.0.0/0 to the firewall.",
    outboundType === "userAssignedNATGateway" &&
      !subnet.natGateway &&
      "It has no NAT gateway, which userAssignedNATGateway needs. Ask for one to be attached.",
    !!subnet.delegations?.length && "It is delegated to a service. Ask for one that is not.",
    ...reserved.map((range) => `It overlaps ${range}, which AKS reserves. Ask for another range.`),
  ];
}

/** Each range that the nodes can reach, with whose it is. */
function takenRanges(subnet: GetSubnetResult, network?: GetVirtualNetworkResult): string[][] {
  const peered = network?.virtualNetworkPeerings?.flatMap(
    ({ remoteAddressSpace }) => remoteAddressSpace?.addressPrefixes ?? [],
  );
  return [
    ...rangesOf(subnet).map((range) => [range, "the subnet's"]),
    ...(network?.addressSpace?.addressPrefixes ?? []).map((range) => [range, "its VNet's"]),
    ...(peered ?? []).map((range) => [range, "a peered VNet's"]),
  ];
}

function overlapsWith(taken: string[][], { podCidr, serviceCidr }: KnownSpec): string[] {
  return Object.entries({ podCidr, serviceCidr }).flatMap(([setting, own]) => {
    const [range, whose] = taken.find(([other]) => own && other && overlaps(own, other)) ?? [];
    return range
      ? [`${setting} ${own} overlaps ${whose} range ${range}. Set it to a free range.`]
      : [];
  });
}
