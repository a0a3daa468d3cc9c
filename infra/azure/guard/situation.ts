import { isPlain } from "../../pulumi/inputs";
import type { ClusterSpec, KnownSpec } from "../cluster/spec";
import { permits, tokenFor } from "./tokens";
import { fixedValuesOf } from "./fixed-properties";
import type { Past } from "./past";

/** What is there, what is wanted, and what the user has permitted. */
export interface Situation {
  spec: KnownSpec;
  past: Past;
  groupToken: string;
  clusterToken: string;
  mayReplaceGroup: boolean;
  /** The group's token covers the cluster in it. */
  mayReplaceCluster: boolean;
}

const FIXED_SETTINGS = [
  "location",
  "resourceGroupName",
  "useExistingResourceGroup",
  "clusterName",
  "subnetCidr",
  "subnetId",
  "outboundType",
  "podCidr",
  "serviceCidr",
  "privateCluster",
  "privateDnsZoneId",
  "zones",
  "systemNodePoolVmSize",
  "systemNodePoolZones",
  "systemNodePoolOsDisk",
  "encryptionAtHost",
] as const;

/** A token is about this very cluster as it is now, so the replacement uses it up. */
export function situationOf(spec: KnownSpec, past: Past, given: ClusterSpec): Situation {
  const { cluster, group } = past;
  const about = [
    cluster && [cluster.resourceUID, cluster.fqdn, fixedValuesOf(cluster)],
    group && [group.id.toLowerCase(), group.location],
    // An Output may be unknown in the preview and known in the update, which must agree on the token.
    FIXED_SETTINGS.map((key) => (isPlain(given[key]) ? spec[key] : "an Output")),
    String(given.customize),
  ];
  const [groupToken, clusterToken] = [tokenFor("group", about), tokenFor("cluster", about)];
  const mayReplaceGroup = permits(spec.replaceCluster, groupToken);
  const mayReplaceCluster = mayReplaceGroup || permits(spec.replaceCluster, clusterToken);
  return { spec, past, groupToken, clusterToken, mayReplaceGroup, mayReplaceCluster };
}
