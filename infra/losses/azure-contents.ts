// What lies in a resource group, as Azure has it.
import { CREATED_FOR } from "../../core/azure";
import { z } from "zod";
import { field } from "../../core";
import { groupIdOf, isSameName, isWithin, partsOfId } from "../settings";
import type { Holding, Sources } from "./holding";

type Azure = Awaited<ReturnType<Required<Sources>["azure"]>>;

/** Any other 404, such as that for an unknown subscription, says nothing about the resource. */
const GONE = ["ResourceGroupNotFound", "ResourceNotFound"];

export const unlessGone = <T>(answer: Promise<T>): Promise<T | undefined> =>
  answer.catch((error: unknown) =>
    GONE.includes(String(field(error, "code"))) ? undefined : Promise.reject(error),
  );

const HOLDING_DATA = {
  disk: "Microsoft.Compute/disks?api-version=2025-01-02",
  snapshot: "Microsoft.Compute/snapshots?api-version=2025-01-02",
  "storage account": "Microsoft.Storage/storageAccounts?api-version=2024-01-01",
};
const CLAIM_TAGS = [CREATED_FOR.namespace, CREATED_FOR.claim];

const resource = z.object({
  id: z.string(),
  name: z.string(),
  tags: z.record(z.string(), z.string()).nullish(),
  properties: z.object({ osType: z.string().nullish() }).nullish(),
});

/** The disks, snapshots and storage accounts in a group, but no node's own disk. */
async function dataIn(groupId: string, azure: Azure): Promise<{ id: string; line: string }[]> {
  const lists = Object.entries(HOLDING_DATA).map(async ([kind, path]) => {
    const listed = await unlessGone(azure.list(`${groupId}/providers/${path}`, resource));
    return (listed ?? []).flatMap(({ id, name, tags, properties }) => {
      const parts = CLAIM_TAGS.map((tag) => tags?.[tag]);
      const ofClaim = parts.every(Boolean) ? `, of the PVC ${parts.join("/")}` : "";
      const isOfNode = kind === "disk" && properties?.osType && !ofClaim;
      return isOfNode ? [] : [{ id, line: `${kind} ${name}${ofClaim}` }];
    });
  });
  return (await Promise.all(lists)).flat();
}

const cluster = z.object({ properties: z.object({ nodeResourceGroup: z.string() }) });

export async function contentsOfCluster(
  { id, nodeGroupId }: Holding,
  azure: Azure,
): Promise<string[]> {
  const groupId = nodeGroupId ?? (await nodeGroupOf(id, azure));
  return groupId ? (await dataIn(groupId, azure)).map(({ line }) => line) : [];
}

async function nodeGroupOf(clusterId: string, azure: Azure): Promise<string | undefined> {
  const live = await unlessGone(azure.get(`${clusterId}?api-version=2025-09-01`, cluster));
  return live && groupIdOf(partsOfId(clusterId).subscriptionId, live.properties.nodeResourceGroup);
}

/** All that holds data, and where the stack's own resources are known, all that is not among them. */
export async function contentsOfGroup(
  { id: groupId, own }: Holding,
  azure: Azure,
): Promise<string[]> {
  const [data, all = []] = await Promise.all([
    dataIn(groupId, azure),
    own && unlessGone(azure.list(`${groupId}/resources?api-version=2021-04-01`, resource)),
  ]);
  const known = [...(own ?? []), ...data.map(({ id }) => id)].filter(
    (id) => !isSameName(id, groupId),
  );
  const ofOthers = all
    .filter(({ id }) => !known.some((each) => isWithin(id, each)))
    .map(({ id }) => `${id.replace(/^.*?\/providers\//i, "")}, which the stack did not make`);
  return [...data.map(({ line }) => line), ...ofOthers];
}
