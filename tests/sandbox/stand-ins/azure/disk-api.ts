// Stands in for Azure's disk API and its login, as far as the disk driver's controller uses them.
import https from "node:https";
import { text } from "node:stream/consumers";
import { loopbackKeyPair } from "../../../../scripts/local/key-pair";
import { listenOnLoopback } from "../../../support/processes";
import { reject, ROLES } from "./rules";
import { idOf, TYPES } from "./types";

const RESOURCE =
  /^\/subscriptions\/([^/]+)\/resourceGroups\/([^/]+)\/providers\/Microsoft.Compute\/(disk|snapshot)s\/([^/]+)$/i;

const failure = (status, code, message) => [status, { error: { code, message } }];

/** A token is the ID of the identity that asked for it. */
function login(origin, path, body) {
  const token = new URLSearchParams(body).get("client_id");
  return {
    "/metadata/endpoints": [
      {
        name: "AzurePublicCloud",
        resourceManager: origin,
        authentication: { audiences: [origin], loginEndpoint: origin },
      },
    ],
    "/adfs/.well-known/openid-configuration": {
      issuer: `${origin}/adfs`,
      authorization_endpoint: `${origin}/adfs/oauth2/authorize`,
      token_endpoint: `${origin}/adfs/oauth2/token`,
    },
    "/adfs/oauth2/token": { access_token: token, expires_in: 3600 },
  }[path];
}

const sectorsOf = ({ sku, properties }) =>
  properties.creationData?.logicalSectorSize ??
  (/^(PremiumV2|UltraSSD)_/.test(sku?.name) ? 4096 : 512);

/** What Azure adds to a new disk or snapshot. A copy has its source's sectors, and no smaller size. */
function completed(kind, sent, source) {
  const { diskSizeGB: least = 0 } = source?.state.properties ?? {};
  const diskSizeGB = sent.properties.diskSizeGB ?? least;
  if (diskSizeGB < least) reject("InvalidParameter", "a copy cannot be smaller than its source");
  const logicalSectorSize = sectorsOf(kind === "Snapshot" ? source.state : sent);
  if (source && logicalSectorSize !== sectorsOf(source.state))
    reject("InvalidParameter", "a copy must have the logical sector size of its source");
  const properties = {
    ...sent.properties,
    creationData: { ...sent.properties.creationData, logicalSectorSize },
    diskSizeGB,
    diskSizeBytes: diskSizeGB * 2 ** 30,
    timeCreated: new Date().toISOString(),
    ...(kind === "Disk" && { diskState: "Unattached" }),
  };
  return { ...sent, properties };
}

/** A resource's `data` stands for its content: a copy has its source's, and an empty disk none. */
async function put(azure, kind, inputs) {
  const { sourceResourceId } = inputs.properties.creationData;
  const source = sourceResourceId && azure.get(sourceResourceId);
  if (sourceResourceId && !source) reject("NotFound", sourceResourceId);
  const { data } = source ?? {};
  const { id } = await azure.put(kind, completed(kind, inputs, source));
  azure.get(id).data ??= data;
}

async function compute(azure, { method, headers }, match, body) {
  const [, subscriptionId, resourceGroupName, type, name] = match;
  const kind = /disk/i.test(type) ? "Disk" : "Snapshot";
  const path = { subscriptionId, resourceGroupName, [TYPES[kind].nameKey]: name };
  const id = idOf(kind, path);
  const principal = headers.authorization?.replace("Bearer ", "");
  if (!azure.hasRole(principal, ROLES.contributor, id)) {
    return failure(403, "AuthorizationFailed", `${principal} has no role over ${id}`);
  }
  if (method === "DELETE") return remove(azure, id);
  if (method === "PUT") await put(azure, kind, { ...JSON.parse(body), ...path });
  const state = azure.get(id)?.state;
  if (!state) return failure(404, "ResourceNotFound", id);
  const { provisioningState } = state;
  return [200, { ...state, properties: { ...state.properties, provisioningState } }];
}

async function remove(azure, id) {
  const { managedBy } = azure.get(id)?.state ?? {};
  if (managedBy) return failure(409, "OperationNotAllowed", `${id} is attached to ${managedBy}`);
  await azure.remove(id);
  return [200];
}

/** The disks and snapshots are resources of `azure`, so they go with their group. */
export async function startDiskApiStandIn(azure) {
  const pair = await loopbackKeyPair();
  const server = https.createServer(pair, async (request, response) => {
    const { pathname } = new URL(request.url, origin);
    const body = await text(request).catch(() => "");
    const [match, known] = [RESOURCE.exec(decodeURI(pathname)), login(origin, pathname, body)];
    const [status, answer] = match
      ? await compute(azure, request, match, body).catch(({ message }) =>
          failure(400, "BadRequest", message),
        )
      : [known ? 200 : 404, known];
    response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(answer));
  });
  const origin = `https://127.0.0.1:${await listenOnLoopback(server)}`;
  return { origin, ca: pair.cert, stop: () => (server.close(), server.closeAllConnections()) };
}
