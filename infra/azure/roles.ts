import { createHash } from "node:crypto";
import { RoleAssignment } from "@pulumi/azure-native/authorization";
import * as pulumi from "@pulumi/pulumi";
import type { Admin } from "../settings/schema";

/** Azure's built-in role definitions. */
const ROLES = {
  acrPull: "7f951dda-4ed3-4680-a7ca-43fe172d538d",
  clusterAdmin: "b1ff04bb-8a4e-4dc4-8eb5-8693973ce19b",
  clusterUser: "4abbcc35-e782-43d8-92c5-2d3f1bd2253f",
  rbacReader: "7f6c6a51-bcf8-42ba-9220-52d62157d7db",
  rbacWriter: "a7ffa36f-339b-4b5c-8bdf-e2c188b2c0eb",
  rbacAdmin: "3498e952-d568-435e-9b2c-8d77e338d7f7",
  reader: "acdd72a7-3385-48ef-bd42-f606fba81ae7",
  contributor: "b24988ac-6180-42a0-ab88-20f7382dd24c",
  privateDnsZoneContributor: "b12aa53e-6015-4669-85d0-8515ebb3ae7f",
  repositoryReader: "b93aa761-3e63-49ed-ac28-beffa264f7ac",
  networkContributor: "4d97b98b-1d4f-4787-a291-c67834d212e7",
};

export interface Grant {
  role: keyof typeof ROLES;
  /** A resource ID. */
  scope: pulumi.Input<string>;
  principalId: pulumi.Input<string>;
  /** Default: ServicePrincipal, as every managed identity is. */
  principalType?: Admin["type"];
  description?: string;
}

export function grant(
  name: string,
  { role, scope, principalId, principalType = "ServicePrincipal", description }: Grant,
  opts: pulumi.CustomResourceOptions,
): RoleAssignment {
  const subscription = pulumi.output(scope).apply((id) => id.split("/").slice(0, 3).join("/"));
  return new RoleAssignment(
    name,
    {
      // Azure refuses the same grant under a second name, so the name follows from the grant.
      roleAssignmentName: pulumi.all([scope, principalId, ROLES[role]]).apply(guidOf),
      roleDefinitionId: pulumi.interpolate`${subscription}/providers/Microsoft.Authorization/roleDefinitions/${ROLES[role]}`,
      scope,
      principalId,
      principalType,
      description,
    },
    opts,
  );
}

function guidOf(parts: string[]): string {
  const hex = createHash("sha256").update(parts.join().toLowerCase()).digest("hex");
  return hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, "$1-$2-8$3-8$4-$5");
}
