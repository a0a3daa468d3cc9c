// The provider deletes objects by name, through the kubeconfig and context that it has stored. So
// before anything changes, both that context and the wanted one are asked which cluster they reach.
import { shellWord } from "../../core/shell-word";

/** Which cluster a context leads to. */
export type Reach =
  /** The cluster that holds the stack's objects. */
  { is: "same"; uid?: string } | { is: "other"; uid: string } | { is: "unknown"; reason: string };

export interface MoveFacts {
  isPreview: boolean;
  /** Missing on a stack that leaves its existing cluster for one of its own. */
  wanted?: Reach;
  /** Missing where the run does not use the stored context. */
  stored?: Reach;
  context: string;
}

export type Move =
  { action: "stay" | "move" } | { action: "refuse"; cause: string; offersToForget?: true };

export function decideMove(facts: MoveFacts): Move {
  const { wanted, stored, isPreview } = facts;
  if (wanted?.is === "same" && (stored ?? wanted).is === "same") return { action: "stay" };
  if (wanted?.is === "unknown") {
    // An identity that only previews may not read enough. The update then does.
    if (isPreview) return { action: "stay" };
    const cause = `Cannot tell whether existingCluster names the cluster that this stack was deployed on: ${wanted.reason}. Run pulumi up as an identity that may get the namespace kube-system.`;
    return { action: "refuse", cause };
  }
  return stored?.is === "same"
    ? { action: "move" }
    : { action: "refuse", cause: lostCluster(facts.context, stored), offersToForget: true };
}

const lostCluster = (context: string, stored?: Reach): string =>
  stored?.is === "unknown"
    ? `Refused to go on: this stack's objects cannot be removed through the context ${JSON.stringify(context)} (${stored.reason}).`
    : anotherCluster(context);

export const anotherCluster = (context: string): string =>
  `Refused to go on: the context ${JSON.stringify(context)} names another cluster than the one that this stack was deployed on.`;

export const POINT_BACK = "Point the context at that cluster again.";

export const howToForget = (providerUrn: string, command: "up" | "destroy"): string =>
  "If the cluster is gone or was rebuilt, forget its objects, " +
  `which deletes nothing, then run pulumi ${command}: pulumi state delete ${shellWord(providerUrn)} --target-dependents --yes`;
