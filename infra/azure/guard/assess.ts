import * as pulumi from "@pulumi/pulumi";
import { hasEngine } from "../../pulumi/hooks";
import { runError } from "../../pulumi/run-error";
import { ofKind, textOf } from "../../pulumi/stored-state";
import { resolveSpec, type ClusterSpec } from "../cluster/spec";
import { managedClusterArgs } from "../cluster/managed-cluster-args";
import { checkEstate } from "../preflight/existing-resources";
import { fixedEdits } from "./fixed-properties";
import { neverCameUp, recall } from "./past";
import * as refusals from "./refusals";
import { situationOf, type Situation } from "./situation";

/** Looks at the state and at Azure, and fails on what can be told before anything is touched. */
export async function assess(component: pulumi.Resource, spec: ClusterSpec): Promise<Situation> {
  const known = await resolveSpec(spec);
  const situation = situationOf(known, await recall(component, known), spec);
  if (!hasEngine()) return situation;
  refusals.checkGroupAndNetwork(situation);
  await checkEstate(situation, component);
  await checkSettings(spec, situation);
  if (spec.replaceCluster && !situation.mayReplaceCluster) {
    await pulumi.log.warn(
      "replaceCluster permits no replacement of this cluster. Unset it once its edit is deployed.",
      component,
    );
  }
  return situation;
}

/** The settings that decide the identity's roles, which are changed before the cluster is. */
const OF_ROLES = ["the nodes' subnet", "privateCluster", "privateDnsZoneId"];

/**
 * The cluster's real inputs come only after its network has been changed to suit them. So the
 * settings are compared first, as far as no `customize` may overrule them.
 */
async function checkSettings(spec: ClusterSpec, situation: Situation): Promise<void> {
  const { past, mayReplaceCluster } = situation;
  if (!past.cluster || mayReplaceCluster || neverCameUp(past)) return;
  if (spec.customize && !spec.subnetId && !spec.privateDnsZoneId) return;
  const ownSubnet = textOf(ofKind(past.stored, "Subnet")[0], "id") ?? "a new subnet";
  const network = { subnetId: spec.subnetCidr ? ownSubnet : spec.subnetId, identityId: "" };
  const draft = managedClusterArgs(spec, { resourceGroupName: spec.resourceGroupName, network });
  const edits = (await fixedEdits(draft, past.cluster)).filter(
    ({ setting }) => !spec.customize || OF_ROLES.includes(setting),
  );
  if (edits.length > 0) throw runError(await refusals.ofEdits(edits, draft, situation));
}
