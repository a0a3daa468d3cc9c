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
  /\b[45]\d\d:? \(?(?<code>(?:[A-Z][a-z]+){2,})\b\)?[:,]? ?(?<message>.*)/,
];

export function azureErrorIn(text: string): AzureError | undefined {
  // An event may hold the error as a quoted string.
  const plain = text.includes('\\"code\\"')
    ? text.replace(/\\(["n])/g, (_, char) => (char === "n" ? "\n" : char))
    : text;
  const { code, message = "" } = FORMS.map((form) => form.exec(plain)?.groups).find(Boolean) ?? {};
  return code ? { code, message: message.replace(/\\(["\\])/g, "$1") } : undefined;
}

/** Of an error that came from Azure, only Azure's part. */
export function essenceOf(text: string): string {
  const error = azureErrorIn(text);
  return error?.message ? `${error.code}: ${error.message}` : text;
}
