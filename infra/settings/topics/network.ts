import { POD_CIDR, SERVICE_CIDR } from "../defaults";
import { MAX_ALLOWED_RANGES, PRIVATE_RANGES, REGIONS_WITHOUT_STANDARD_V2 } from "../limits";
import type { Fields, Warning } from "../setting";
import type { Named, Topic } from "../topic";
import { outboundType } from "../values/azure-values";
import { flag, listOf } from "../values/basic";
import {
  addressRange,
  contains,
  nodesIn,
  podRange,
  serviceRange,
  subnetRange,
} from "../values/ranges";
import * as ids from "../values/resource-ids";
import { networkConflicts } from "./network-conflicts";

export const networkFields = {
  subnetCidr: {
    type: subnetRange.optional(),
    unset: "AKS makes the VNet",
    description: "A /24 or larger. The stack makes a VNet with one subnet and a NAT gateway.",
    fixed: true,
    mayBeOutput: true,
  },
  subnetId: {
    type: ids.subnetId.optional(),
    description:
      "The resource ID of [an existing subnet](network.md) for the nodes. Excludes `subnetCidr`.",
    fixed: true,
    mayBeOutput: true,
  },
  outboundType: {
    type: outboundType.default("loadBalancer"),
    description:
      "With `subnetId`: or `userDefinedRouting` for its route table, `userAssignedNATGateway` for its gateway.",
    fixed: true,
  },
  podCidr: {
    type: podRange.default(POD_CIDR),
    description: "Each node takes a /24, so a /16 ends at 256 nodes.",
    fixed: "networkProfile.podCidr",
    mayBeOutput: true,
  },
  serviceCidr: {
    type: serviceRange.default(SERVICE_CIDR),
    description: "From a /28 to a /13. Its tenth address is the cluster's DNS server.",
    fixed: "networkProfile.serviceCidr",
    mayBeOutput: true,
  },
  identityId: {
    type: ids.identityId.optional(),
    unset: "a new identity",
    description:
      "The resource ID of an existing identity for the control plane, which already has its network roles.",
    mayBeOutput: true,
  },
  apiAllowList: {
    type: listOf(addressRange, { most: MAX_ALLOWED_RANGES }).default([]),
    description: "Public IPv4 addresses or ranges that may reach the API server. Empty allows any.",
    secretIn: ["ManagedCluster.apiServerAccessProfile"],
    mayBeOutput: true,
  },
  privateCluster: {
    type: flag.default(false),
    description:
      "The API server gets only a private address, so Pulumi must run inside the network. Excludes `apiAllowList`.",
    fixed: "apiServerAccessProfile.enablePrivateCluster",
  },
  privateDnsZoneId: {
    type: ids.privateDnsZoneId.optional(),
    unset: "AKS makes the zone",
    description:
      "The resource ID of an existing zone named `privatelink.<region>.azmk8s.io`, or of a subzone of that.",
    fixed: "apiServerAccessProfile.privateDNSZone",
    mayBeOutput: true,
  },
} as const satisfies Fields;

/** Fewer nodes than this leave little room to grow, or to surge in an upgrade. */
const FEW_NODES = 32;

function warnings(settings: Named): Warning[] {
  const { location, zones, subnetCidr, podCidr, tier, apiAllowList, privateCluster } = settings;
  const isPrivate = (range: string): boolean =>
    PRIVATE_RANGES.some((each) => contains(each, range));
  return [
    !!subnetCidr &&
      zones.length > 0 &&
      REGIONS_WITHOUT_STANDARD_V2.includes(location) &&
      `location ${location} may not offer the StandardV2 NAT gateway that subnetCidr adds. If Azure refuses it, unset subnetCidr or choose another region.`,
    !privateCluster &&
      tier !== "Free" &&
      apiAllowList.length === 0 &&
      "apiAllowList is empty, so any address can reach the API server.",
    ...apiAllowList
      .filter(isPrivate)
      .map(
        (range) =>
          `apiAllowList has the private range ${range}, but the API server sees only public addresses. List the address that your network goes out through.`,
      ),
    nodesIn(podCidr) < FEW_NODES &&
      `podCidr ${podCidr} has room for ${nodesIn(podCidr)} nodes, as each takes a /24. It is fixed at creation, so choose a larger one if the cluster may grow.`,
  ];
}

export const network: Topic = {
  title: "The network",
  stacks: "own",
  fields: networkFields,
  conflicts: networkConflicts,
  warnings,
};
