// Resource groups, and any resource by its ID.
import { writablePart } from "../answers";
import { reject } from "../rules";
import { isWithin, pathKeys, TYPES } from "../types";
import { flattened, GROUP, nested, NO_CONTENT, SUBSCRIPTION } from "./wire";

export function existing(azure, id) {
  azure.authorizeRead(id);
  const [groupId] = new RegExp(`^${GROUP}`, "i").exec(id) ?? [];
  if (groupId && !azure.get(groupId)) reject("ResourceGroupNotFound", groupId);
  return azure.get(id) ?? reject("ResourceNotFound", id);
}

function listed(azure, scope, armType) {
  azure.authorizeRead(scope);
  if (/resourceGroups/i.test(scope)) existing(azure, scope);
  return azure
    .all()
    .filter(({ id, kind }) => isWithin(id, scope) && !/ResourceGroup|RoleAssignment/.test(kind))
    .filter(({ kind }) => !armType || TYPES[kind].armType.toLowerCase() === armType.toLowerCase())
    .map(({ state }) => nested(state));
}

/** The driver's disks are kept as it sends them, with their `properties`. */
function diskInputs(sent, before) {
  const { diskSizeGB } = sent.properties;
  if (diskSizeGB < before.properties.diskSizeGB) reject("BadRequest", "a disk cannot shrink");
  const diskSizeBytes = diskSizeGB * 2 ** 30;
  return { ...sent, properties: { ...before.properties, ...sent.properties, diskSizeBytes } };
}

async function update(azure, id, body) {
  const { kind, inputs, state } = existing(azure, id);
  const path = Object.fromEntries(pathKeys(kind).map((key) => [key, inputs[key]]));
  const sent = kind === "Disk" ? diskInputs(body, state) : flattened(body);
  return nested(await azure.put(kind, { ...writablePart(kind, sent), ...path }));
}

export const RESOURCE_ROUTES = {
  [`GET (${SUBSCRIPTION}|${GROUP})/resources`]: ({ azure }, scope) => listed(azure, scope),
  [`GET (${SUBSCRIPTION}|${GROUP})/providers/Microsoft.([^/]+/[^/]+)`]: ({ azure }, scope, type) =>
    listed(azure, scope, type),
  [`POST ${SUBSCRIPTION}/providers/Microsoft.ContainerRegistry/checkNameAvailability`]: ({
    azure,
    body,
  }) => ({
    nameAvailable: !azure.ofKind("Registry").some(({ state }) => state.name === body.name),
  }),
  [`PUT ${SUBSCRIPTION}/resourceGroups/([^/]+)`]: async ({ azure, body }, resourceGroupName) =>
    nested(await azure.put("ResourceGroup", { ...body, resourceGroupName })),
  [`PATCH /?(${GROUP}.*)/providers/Microsoft.Resources/tags/default`]: ({ azure, body }, id) => {
    if (body.operation !== "Merge") reject("BadRequest", "the stand-in only merges tags");
    const { state } = existing(azure, id);
    state.tags = { ...state.tags, ...body.properties.tags };
    return { name: "default", properties: { tags: state.tags } };
  },
  [`GET (${GROUP}.*)`]: ({ azure }, id) => nested(existing(azure, id).state),
  [`PUT (${GROUP}/.*)`]: ({ azure, body }, id) => update(azure, id, body),
  [`DELETE (${GROUP})`]: async ({ azure }, id) => (await azure.remove(existing(azure, id).id), {}),
  [`DELETE (${GROUP}/.*)`]: async ({ azure }, id) => (await azure.remove(id), NO_CONTENT),
};
