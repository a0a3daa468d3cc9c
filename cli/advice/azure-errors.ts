// What to do about each of Azure's error codes.
import { azureErrorIn } from "../model/azure-error";

const AGAIN = "The driver tries again by itself.";
const ADVICE: [RegExp, string][] = [
  [
    /^AuthorizationFailed$/,
    `Give the cluster's control-plane identity the role Contributor on the resource group that the error names. ${AGAIN}`,
  ],
  [
    /^(Resource|ResourceGroup)?NotFound$/,
    "Azure does not have what the error names. If the disk was moved, the command adopt prints a volume for its new ID; if it was deleted, restore a snapshot.",
  ],
  [
    /^RequestDisallowedByPolicy$/,
    `Meet the Azure Policy that the error names, or get an exemption. ${AGAIN}`,
  ],
  [/^ScopeLocked$/, `Remove the lock that the error names. ${AGAIN}`],
  [/^QuotaExceeded$/, `Ask Azure for more quota. ${AGAIN}`],
  [
    /^(TooManyRequests|InternalServerError|InternalExecutionError|OperationPreempted|AttachDiskWhileBeingDetached)$/,
    `This error is transient. ${AGAIN}`,
  ],
  [
    /^(InvalidParameter|BadRequest|OperationNotAllowed)$/,
    "Azure will refuse every such request until you correct what the error names.",
  ],
];

/** The identity may do what it asked for, but not use something that the request names. */
function ofLinkedScope(message: string): string {
  const [, actions, scope] =
    /action\(s\) '([^']+)' on the linked scope\(s\) '([^']+)'/.exec(message) ?? [];
  if (!actions)
    return `Give the cluster's control-plane identity the action that the error names, on its linked scope. ${AGAIN}`;
  const role = actions.split(",").every((action) => action.endsWith("/read"))
    ? "the role Reader"
    : "a role";
  return `The cluster's control-plane identity lacks ${actions}. Give it ${role} on ${scope}. ${AGAIN}`;
}

export function adviceOn(error: string): string {
  const { code = "", message = "" } = azureErrorIn(error) ?? {};
  const advice =
    code === "LinkedAuthorizationFailed"
      ? ofLinkedScope(message)
      : ADVICE.find(([codes]) => codes.test(code))?.[1];
  return `${advice ?? "Correct what the error names."} The whole error:`;
}
