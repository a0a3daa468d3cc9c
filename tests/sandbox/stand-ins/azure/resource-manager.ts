// Stands in for Resource Manager's HTTP API, as far as the program asks it. Any other request gets a 404.
import https from "node:https";
import { json } from "node:stream/consumers";
import { listenOnLoopback } from "../../../support/processes";
import { reject } from "./rules";
import { isWithin, TYPES } from "./types";

/** Azure's pages are longer. With these, a client that reads only the first is found out. */
const PAGE_SIZE = 2;
const STATUS = {
  AuthorizationFailed: 403,
  InvalidAuthenticationToken: 401,
  ResourceGroupNotFound: 404,
  NotFound: 404,
};
const GROUP = String.raw`(/subscriptions/[^/]+/resourceGroups/[^/]+)`;

function inGroup(azure, groupId) {
  azure.authorizeRead(groupId);
  if (!azure.get(groupId)) reject("ResourceGroupNotFound", groupId);
  return azure
    .all()
    .filter(({ id, kind }) => isWithin(id, groupId) && !/ResourceGroup|RoleAssignment/.test(kind));
}

const ROUTES = [
  [`GET ${GROUP}/resources`, (azure, [groupId]) => inGroup(azure, groupId)],
  [
    `GET ${GROUP}/providers/Microsoft.([^/]+/[^/]+)`,
    (azure, [groupId, type]) =>
      inGroup(azure, groupId).filter(({ kind }) => TYPES[kind].armType === type),
  ],
  [
    "POST /subscriptions/[^/]+/providers/Microsoft.ContainerRegistry/checkNameAvailability",
    (azure, _, { name }) => ({
      nameAvailable: !azure.ofKind("Registry").some(({ state }) => state.name === name),
    }),
  ],
];

function pageOf(resources, url) {
  const start = Number(url.searchParams.get("$skiptoken"));
  url.searchParams.set("$skiptoken", start + PAGE_SIZE);
  return {
    value: resources.slice(start, start + PAGE_SIZE).map(({ state }) => state),
    ...(start + PAGE_SIZE < resources.length && { nextLink: url.href }),
  };
}

async function answer(azure, request) {
  const url = new URL(request.url, `https://${request.headers.host}`);
  azure.calls++;
  if (request.headers.authorization !== `Bearer ${azure.caller.token}`) {
    reject("InvalidAuthenticationToken", "The access token is invalid.");
  }
  if (!url.searchParams.has("api-version")) reject("MissingApiVersionParameter", url.pathname);
  for (const [pattern, handle] of ROUTES) {
    const match = new RegExp(`^${pattern}$`, "i").exec(
      `${request.method} ${decodeURI(url.pathname)}`,
    );
    if (!match) continue;
    const result = handle(
      azure,
      match.slice(1),
      request.method === "POST" && (await json(request)),
    );
    return Array.isArray(result) ? pageOf(result, url) : result;
  }
  return reject("NotFound", url.pathname);
}

export async function serveResourceManager(azure, keyPair) {
  const server = https.createServer(keyPair, (request, response) => {
    const reply = (status, body) =>
      response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
    answer(azure, request).then(
      (body) => reply(200, body),
      ({ azureCode: code, message }) => reply(STATUS[code] ?? 400, { error: { code, message } }),
    );
  });
  return { port: await listenOnLoopback(server), stop: () => server.close().closeAllConnections() };
}
