// Reads the guard's facts from the state and from Azure. What it cannot read stops the run.
import { getClientConfig } from "@pulumi/azure-native/authorization";
import type { ManagedClusterArgs } from "@pulumi/azure-native/containerservice";
import * as pulumi from "@pulumi/pulumi";
import { ask } from "../../losses/ask";
import { clusterIdOf, groupIdOf, isSameName, partsOfId } from "../../settings";
import { azureSources } from "../caller";
import { managedClusterArgs } from "../cluster/managed-cluster-args";
import type { ClusterSpec, KnownSpec } from "../cluster/spec";
import { find, tryToFind } from "../look-up";
import { ownSubnetId } from "../network/own-subnet";
import { withCluster } from "./decision";
import type { Facts, TakenName } from "./facts";
import { wantedBy, type LiveCluster, type Wanted } from "./fixed-properties";
import type { PriorCluster } from "./prior-cluster";

export interface Sources {
  component: pulumi.Resource;
  spec: ClusterSpec;
  known: KnownSpec;
  prior: PriorCluster;
}

export async function gatherFacts({ component, spec, known, prior }: Sources): Promise<Facts> {
  const { subscriptionId } = await getClientConfig({ parent: component });
  const { resourceGroupName = "", clusterName = "" } = known;
  // A creation that failed may have stored no outputs.
  const groupId = prior.group && (prior.group.id ?? groupIdOf(subscriptionId, resourceGroupName));
  const clusterId =
    prior.cluster &&
    (prior.cluster.id ?? clusterIdOf(subscriptionId, resourceGroupName, clusterName));
  const look = <Answer>(
    kind: "group" | "cluster",
    id?: string,
  ): Promise<Answer | undefined> | undefined =>
    // The decision refuses another subscription, where the look-up might be denied.
    id && isSameName(partsOfId(id).subscriptionId, subscriptionId)
      ? find<Answer>(kind, id, component)
      : undefined;
  const [group, cluster, fromSettings] = await Promise.all([
    look<NonNullable<Facts["group"]>>("group", groupId),
    look<LiveCluster>("cluster", clusterId),
    wantedBy(draftOf(spec, known, { prior, subscriptionId })),
  ]);
  const facts: Facts = {
    isPreview: pulumi.runtime.isDryRun(),
    subscriptionId,
    spec: known,
    hasCustomize: !!spec.customize,
    prior,
    group,
    cluster,
    nodeData: await contentsOfFailed(cluster, component),
    fromSettings,
    takenNames: [],
  };
  return { ...facts, takenNames: await takenNames(facts, fromSettings, component) };
}

/** The same facts, with the cluster's real inputs. */
export async function withInputs(
  facts: Facts,
  { args, declaration }: { args: ManagedClusterArgs; declaration: string },
  component: pulumi.Resource,
): Promise<Facts> {
  const inputs = { ...(await wantedBy(args)), declaration };
  // A new group has been made by now, so only the cluster's names are still to be free.
  const names = await takenNames({ ...facts, group: undefined }, inputs, component);
  return { ...facts, inputs, takenNames: names };
}

function draftOf(
  spec: ClusterSpec,
  known: KnownSpec,
  { prior, subscriptionId }: Pick<Facts, "prior" | "subscriptionId">,
): ManagedClusterArgs {
  const subnetId = spec.subnetCidr
    ? (prior.subnet?.id ?? ownSubnetId(subscriptionId, known))
    : spec.subnetId;
  const { resourceGroupName } = spec;
  return managedClusterArgs(spec, { resourceGroupName, network: { subnetId, identityId: "" } });
}

async function contentsOfFailed(
  cluster: LiveCluster | undefined,
  parent: pulumi.Resource,
): Promise<Facts["nodeData"]> {
  if (cluster?.provisioningState !== "Failed" || !cluster.nodeResourceGroup) return undefined;
  const [answer] = (await ask(withCluster({ cluster }), azureSources(parent), "up")).values();
  return answer;
}

/** Of the IDs that a replacement would move to, those that are not free. */
async function takenNames(
  facts: Facts,
  wanted: Wanted,
  parent: pulumi.Resource,
): Promise<TakenName[]> {
  const answers = newIds(facts, wanted).map(async ({ kind, id }) => {
    const { found, noAnswer } = await tryToFind(kind === "cluster" ? kind : "group", id, parent);
    return found || noAnswer ? [{ kind, id, noAnswer: noAnswer?.message }] : [];
  });
  return (await Promise.all(answers)).flat();
}

function newIds({ subscriptionId, spec, group, cluster }: Facts, { values }: Wanted): TakenName[] {
  const [groupName, name, nodeGroup] = ["resourceGroupName", "resourceName", "nodeResourceGroup"]
    .map((path) => values.get(path))
    .map((value) => (typeof value === "string" ? value : undefined));
  const inGroup = (each?: string): string | undefined => each && groupIdOf(subscriptionId, each);
  const moves = [
    ["group", group?.id, spec.useExistingResourceGroup ? undefined : inGroup(groupName)],
    ["cluster", cluster?.id, groupName && name && clusterIdOf(subscriptionId, groupName, name)],
    ["nodeGroup", inGroup(cluster?.nodeResourceGroup), inGroup(nodeGroup)],
  ] as const;
  return moves.flatMap(([kind, from, id]) =>
    from && id && !isSameName(from, id) ? [{ kind, id }] : [],
  );
}
