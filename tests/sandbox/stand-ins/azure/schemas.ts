// Checks azure-native's inputs against Azure's published template schemas, where those are present.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import Ajv from "ajv";
import { publishedAzureSchema } from "../../../support/published-schemas";
import { reject } from "./rules";
import { nested } from "./resource-manager/wire";
import { bodyOf, TYPES } from "./types";

const SDK = dirname(require.resolve("@pulumi/azure-native/package.json"));

/** Values that Azure takes although the schema's list lacks them. */
const EXCEPTIONS = [
  // Microsoft's own samples use it with this API version.
  { kinds: ["NatGateway", "PublicIPAddress"], value: /^StandardV2$/ },
  // The API's list of streams is open; the schema writes it as closed.
  {
    kinds: ["DataCollectionRule"],
    value: /^Microsoft-(ContainerLogV2|Kube\w+|PrometheusMetrics)$/,
  },
];

/** Azure takes these with a location alone, whatever their template schemas require. */
const NEED_NO_PROPERTIES = ["ResourceGroup", "UserAssignedIdentity", "AzureMonitorWorkspace"];

/** The provider sends `properties` only if some input belongs there. */
export function requireProperties(kind, inputs) {
  const { properties } = nested(bodyOf(kind, inputs));
  if (Object.keys(properties).length > 0 || NEED_NO_PROPERTIES.includes(kind)) return;
  reject("InvalidPayload", `${kind} is invalid: 'properties' are missing`);
}

/** From the SDK's own types, so that an upgrade of the SDK is noticed. */
function apiVersionOf(kind) {
  const file = join(SDK, TYPES[kind].module, `${kind[0].toLowerCase()}${kind.slice(1)}.d.ts`);
  return /Uses Azure REST API version ([\w-]+)/.exec(readFileSync(file, "utf8"))[1];
}

/** Takes no template expression, and no key that an object does not list. */
function tighten(_key, node) {
  if (node?.oneOf?.some?.(({ $ref }) => $ref?.startsWith("https:"))) {
    const literal = node.oneOf.filter(({ $ref }) => !$ref?.startsWith("https:"));
    return literal.length === 1 ? literal[0] : { oneOf: literal };
  }
  const listsKeys = node?.type === "object" && Object.keys(node.properties ?? {}).length > 0;
  return listsKeys ? { additionalProperties: false, ...node } : node;
}

function compile(kind) {
  const [namespace, ...segments] = TYPES[kind].armType.split("/");
  const apiVersion = apiVersionOf(kind);
  const text = publishedAzureSchema(apiVersion, namespace);
  if (!text) return undefined;
  const file = JSON.parse(text, tighten);
  const name = segments.join("_");
  const definition = file.resourceDefinitions[name] ?? file.subscription_resourceDefinitions[name];
  const ajv = new Ajv({
    strict: false,
    validateSchema: false,
    unicodeRegExp: false,
    validateFormats: false,
    allErrors: true,
    verbose: true,
    inlineRefs: false,
  });
  const validate = ajv.compile({ ...definition, definitions: file.definitions });
  return { validate, apiVersion, topLevelKeys: Object.keys(definition.properties) };
}

function templateResource(kind, inputs, { apiVersion, topLevelKeys }) {
  const { armType, nameKey } = TYPES[kind];
  const resource = { type: `Microsoft.${armType}`, apiVersion, name: inputs[nameKey] };
  if (topLevelKeys.includes("properties") && NEED_NO_PROPERTIES.includes(kind))
    resource.properties = {};
  for (const [key, value] of Object.entries(structuredClone(bodyOf(kind, inputs)))) {
    (topLevelKeys.includes(key) ? resource : (resource.properties ??= {}))[key] = value;
  }
  const identities = resource.identity?.userAssignedIdentities;
  if (identities) {
    resource.identity.userAssignedIdentities = Object.fromEntries(identities.map((id) => [id, {}]));
  }
  return resource;
}

const compiled = new Map();

export function checkAgainstSchema(kind, inputs) {
  requireProperties(kind, inputs);
  if (!compiled.has(kind)) compiled.set(kind, compile(kind));
  const schema = compiled.get(kind);
  if (!schema || schema.validate(templateResource(kind, inputs, schema))) return;
  const isException = ({ keyword, data }) =>
    keyword === "enum" &&
    EXCEPTIONS.some(({ kinds, value }) => kinds.includes(kind) && value.test(data));
  const faults = schema.validate.errors
    .filter((error) => !isException(error))
    .map(
      ({ instancePath, message, params }) => `${instancePath} ${message} ${JSON.stringify(params)}`,
    );
  assert.ok(faults.length === 0, `InvalidRequestContent: ${kind}: ${faults.join("; ")}`);
}
