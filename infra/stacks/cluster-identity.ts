// Which cluster an existing-cluster stack's objects are in. cluster-move.ts decides by it.
import * as pulumi from "@pulumi/pulumi";
import { messageOf } from "../../core";
import { KUBE_SYSTEM, type ClusterClient } from "../kubernetes/client";
import { connectThrough } from "../kubernetes/deployed-cluster";
import { OWNER_LABEL, ownerLabelValue } from "../names";
import { runError } from "../pulumi/run-error";
import {
  existingClusterIn,
  type ProviderTarget,
  type StoredCluster,
} from "../state/existing-cluster";
import { storedResources } from "../state/stored-state";
import { decideMove, howToForget, POINT_BACK, type Reach } from "./cluster-move";

/** No two clusters share this, whatever their addresses and contexts. */
const uidOf = async (client: ClusterClient): Promise<string | undefined> =>
  (await client.find(KUBE_SYSTEM))?.metadata.uid;

/** Tells the cluster where the stored identifier does not. */
async function holdsOneOf(
  { objects, target }: StoredCluster,
  client: ClusterClient,
): Promise<boolean> {
  for (const { id, outputs } of objects) {
    const metadata = (await client.findObject(outputs))?.metadata;
    // A refresh through a wrong context stores the UIDs of that cluster's objects, but not our label.
    const isOurs = !target.clusterIdentifier || metadata?.labels[OWNER_LABEL] === ownerLabelValue();
    if (metadata?.uid === id && isOurs) return true;
  }
  return false;
}

async function reachOf(
  deployed: StoredCluster,
  open: () => Promise<ClusterClient>,
): Promise<Reach> {
  try {
    const client = await open();
    const uid = await uidOf(client).catch((error: Error) => error);
    const known = typeof uid === "string" ? uid : undefined;
    const isRecorded = !!known && known === deployed.target.clusterIdentifier;
    if (isRecorded || (await holdsOneOf(deployed, client))) return { is: "same", uid: known };
    return known ? { is: "other", uid: known } : { is: "unknown", reason: messageOf(uid) };
  } catch (error) {
    return { is: "unknown", reason: messageOf(error) };
  }
}

/** Throws unless the stack stays where it is, or can remove its objects from there. */
async function checkMove(deployed: StoredCluster, wanted?: Reach): Promise<"stay" | "move"> {
  const { context, clusterIdentifier } = deployed.target;
  const open = (): Promise<ClusterClient> => connectThrough(deployed.provider);
  const stored =
    wanted?.is === "same" && clusterIdentifier ? undefined : await reachOf(deployed, open);
  const isPreview = pulumi.runtime.isDryRun();
  const move = decideMove({
    isPreview,
    wanted,
    stored,
    context,
  });
  if (move.action !== "refuse") return move.action;
  throw runError(
    [move.cause, move.offersToForget && `${POINT_BACK} ${howToForget(deployed.provider.urn, "up")}`]
      .filter(Boolean)
      .join(" "),
  );
}

export interface Identified {
  /** What the provider is to be given, so that another way to the same cluster replaces nothing. */
  target: ProviderTarget;
  /** That of the wanted cluster's kube-system. An identity that only previews may not read it. */
  uid?: string;
  /** The stack leaves the cluster that it is on, or with `doubt` it may. */
  leavesCluster?: boolean;
  doubt?: string;
}

export async function identify(client: ClusterClient, wanted: ProviderTarget): Promise<Identified> {
  const deployed = existingClusterIn(await storedResources());
  if (!deployed) {
    const uid = await uidOf(client).catch(() => undefined);
    return { target: { ...wanted, clusterIdentifier: uid }, uid };
  }
  const reach = await reachOf(deployed, async () => client);
  const { clusterIdentifier, context, kubeconfig } = deployed.target;
  const uid = (reach.is === "unknown" ? undefined : reach.uid) ?? clusterIdentifier;
  if ((await checkMove(deployed, reach)) === "move")
    return { target: { ...wanted, clusterIdentifier: uid }, uid, leavesCluster: true };
  // The provider heeds an identifier only once it is stored, so until then it keeps the stored context.
  const target = {
    ...(clusterIdentifier ? wanted : deployed.target),
    clusterIdentifier: clusterIdentifier ?? uid,
  };
  const isEdited = wanted.context !== context || wanted.kubeconfig !== kubeconfig;
  return reach.is === "unknown" && isEdited
    ? { target, uid, leavesCluster: true, doubt: reach.reason }
    : { target, uid };
}

/** Whether a stack with a cluster of its own has been on an existing one until now. */
export async function checkDeparture(): Promise<boolean> {
  const deployed = existingClusterIn(await storedResources());
  return !!deployed && (await checkMove(deployed)) === "move";
}
