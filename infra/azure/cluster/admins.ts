// The admins of a cluster: those that are listed, or else everybody who has deployed it.
import * as pulumi from "@pulumi/pulumi";
import { lift } from "../../pulumi/inputs";
import { admin, parseArgument, type Admin } from "../../settings";
import { adminRoleName, deployerRolesOf, principalOf } from "../../state/admins";
import type { PriorState } from "../../state/prior-state";
import { currentCaller } from "../caller";
import { grant } from "../roles";
import type { ClusterSpec } from "./spec";

/** Nobody while `admins` is set. Otherwise a second person's `up` must not lock the first out. */
export async function deployersOf(
  spec: ClusterSpec,
  prior: Promise<PriorState>,
  parent: pulumi.Resource,
): Promise<Admin[]> {
  if (spec.admins) return [];
  const [state, caller] = await Promise.all([prior, currentCaller(parent)]);
  const earlier = deployerRolesOf(state)
    .map((role) => admin.parse({ objectId: principalOf(role), type: role.outputs.principalType }))
    .filter(({ objectId }) => objectId !== caller.objectId);
  return [...earlier, caller].sort((a, b) => a.objectId.localeCompare(b.objectId, "en"));
}

export interface AdminArgs {
  listed: ClusterSpec["admins"];
  deployers: Promise<Admin[]>;
  clusterId: pulumi.Output<string>;
}

/** Resolves to the grants' IDs. */
export function grantAdmins(
  name: string,
  { listed, deployers, clusterId }: AdminArgs,
  parent: pulumi.Resource,
): pulumi.Output<unknown> {
  const grantTo = ({ objectId, type }: Admin): unknown =>
    grant(
      adminRoleName(name, objectId),
      { role: "clusterAdmin", scope: clusterId, principalId: objectId, principalType: type },
      { parent },
    ).id;
  if (!listed) return pulumi.output(deployers).apply((admins) => admins.map(grantTo));
  // One by one, so that an admin whom a preview does not know yet hides no other.
  const grantEach = (admins: unknown[]): unknown[] =>
    admins.map((given) => lift(given, (value) => grantTo(parseArgument("admins", admin, value))));
  return pulumi.output(
    Array.isArray(listed) ? grantEach(listed) : lift<unknown[], unknown>(listed, grantEach),
  );
}
