// A group or cluster that Azure has and the state lacks. The provider refuses to create it too, so
// these only make for a better message, and a look-up without an answer is passed over.
import type { Resource } from "@pulumi/pulumi";
import { z } from "zod";
import { field } from "../../../core";
import { shellWord } from "../../../core/shell-word";
import { throwRefusal } from "../../losses/before-up";
import { runError } from "../../pulumi/run-error";
import { azureSources, resourceManager } from "../caller";
import { clusterIdOf, groupIdOf } from "../../settings";
import { tryToFind } from "../look-up";
import { refusalOfUnrecorded } from "./cluster-rules";
import type { Facts } from "./facts";
import type { LiveCluster } from "./fixed-properties";
import { leftBehind } from "./left-behind";

const adviceOnEmptyGroup = (name: string): string =>
  leftBehind(`The empty resource group ${name}`, `az group delete --name ${shellWord(name)} --yes`);

const isEmpty = (groupId: string, parent: Resource): Promise<boolean> =>
  resourceManager(parent)
    .then((azure) => azure.list(`${groupId}/resources?api-version=2021-04-01`, z.unknown()))
    .then(
      (resources) => resources.length === 0,
      () => false,
    );

export async function refuseIfGroupExists(facts: Facts, parent: Resource): Promise<void> {
  const name = facts.spec.resourceGroupName;
  if (!name) return;
  const id = groupIdOf(facts.subscriptionId, name);
  if (!(await tryToFind("group", id, parent)).found) return;
  const cause = (await isEmpty(id, parent))
    ? adviceOnEmptyGroup(name)
    : `The resource group ${name} exists, but is not in this stack's state.`;
  throw runError(
    `${cause} To deploy into it, run pulumi config set resourceGroupName ${shellWord(name)} && ` +
      "pulumi config set useExistingResourceGroup true. Otherwise choose another resourceGroupName.",
  );
}

/** The state has the group that a replacement deleted, and Azure the one that it was creating. */
export async function refuseIfGroupIsLeft(facts: Facts, parent: Resource): Promise<void> {
  const { prior, group, cluster } = facts;
  if (!prior.cluster || cluster || !group || !(await isEmpty(group.id, parent))) return;
  throw runError(adviceOnEmptyGroup(group.name));
}

export async function refuseIfClusterExists(
  { spec, subscriptionId }: Facts,
  inputs: unknown,
  parent: Resource,
): Promise<void> {
  const name = field(inputs, "resourceName");
  if (!spec.resourceGroupName || typeof name !== "string") return;
  const id = clusterIdOf(subscriptionId, spec.resourceGroupName, name);
  const { found: cluster } = await tryToFind<LiveCluster>("cluster", id, parent);
  if (cluster) await throwRefusal(refusalOfUnrecorded(cluster), azureSources(parent));
}
