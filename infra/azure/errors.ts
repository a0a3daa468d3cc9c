// Azure's error code, which the provider hands on only inside its own message.
import { messageOf } from "../../core";

/** The first code is Azure's own. What follows it is free text, and may hold any name. */
export function errorCodeOf(error: unknown): string | undefined {
  const [, quoted, bare] = /\bCode="(\w+)"|\bERROR CODE: (\w+)/.exec(messageOf(error)) ?? [];
  return quoted ?? bare;
}

const hasCode =
  (...codes: string[]) =>
  (error: unknown): boolean =>
    codes.includes(errorCodeOf(error) ?? "");

export const isNotFound = hasCode(
  "NotFound",
  "ResourceNotFound",
  "ResourceGroupNotFound",
  "ParentResourceNotFound",
  "RoleAssignmentNotFound",
);

/** Also the answer for what does not exist, to an identity without a role above it. */
export const isDenied = hasCode("AuthorizationFailed");

const isThrottled = hasCode(
  "TooManyRequests",
  "Throttled",
  "ResourceRequestsThrottled",
  "SubscriptionRequestsThrottled",
  "TenantRequestsThrottled",
);

/** AKS checks the control plane's roles, and a new role takes some minutes to show. */
export const lacksNewRole = hasCode(
  "CustomPrivateDNSZoneMissingPermissionError",
  "CustomRouteTableMissingPermission",
  "ResourceMissingPermissionError",
);

export function remedyForLookUp(error: unknown): string {
  if (isDenied(error)) {
    return (
      "If it exists, give whoever runs Pulumi the role Reader on it. Azure answers the same for " +
      "what does not exist, unless that role is on the subscription."
    );
  }
  return isThrottled(error)
    ? "Azure is throttling requests. Run the command again in some minutes."
    : "Check that `az account show` works, and run the command again.";
}
