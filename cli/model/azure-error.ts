// Azure's own code and message, out of what the driver and its SDK wrap around them.

export interface AzureError {
  code: string;
  message: string;
}

/** The forms of the Go SDK and of the raw reply, of the older autorest, and of the driver itself. */
const FORMS = [
  /"code":\s*"(?<code>\w+)",[^]*?"message":\s*"(?<message>(?:[^"\\]|\\.)*)/,
  /\bCode="(?<code>\w+)" Message="(?<message>(?:[^"\\]|\\.)*)/,
  /ERROR CODE: (?<code>\w+)(?<message>)/,
  /: (?<code>(?:[A-Z][a-z]+){2,}): (?<message>.*)/,
];

export function azureErrorIn(text: string): AzureError | undefined {
  // An event may hold the error as a quoted string.
  const plain = text.includes('\\"code\\"')
    ? text.replace(/\\(["n])/g, (_, char) => (char === "n" ? "\n" : char))
    : text;
  const { code, message = "" } = FORMS.map((form) => form.exec(plain)?.groups).find(Boolean) ?? {};
  return code ? { code, message: message.replace(/\\(["\\])/g, "$1") } : undefined;
}

const AGAIN = "The driver tries again by itself.";
const ADVICE: [RegExp, string][] = [
  [
    /^(Linked)?AuthorizationFailed$/,
    `Give the cluster's control-plane identity the role Contributor on the resource group that the error names. ${AGAIN}`,
  ],
  [
    /^(Resource|ResourceGroup)?NotFound$/,
    "Azure does not have what the error names. If the disk was moved, pv-zone-fix adopt prints a volume for its new ID; if it was deleted, restore a snapshot.",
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

export function adviceOn(error: string): string {
  const code = azureErrorIn(error)?.code ?? "";
  const advice = ADVICE.find(([codes]) => codes.test(code))?.[1];
  return `${advice ?? "Correct what the error names."} The whole error:`;
}
