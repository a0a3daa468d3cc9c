// The guard's decision, as data.
import type { Holding } from "../../losses/holding";
import { clusterAt, groupAt } from "../../losses/kinds/in-azure";
import type { Judgement } from "../../losses/messages";
import type { Facts } from "./facts";

/** What the engine may do with the resource group, or with the cluster. */
export type Verdict =
  /** Azure lacks it, so nothing can be lost. */
  | { action: "create" }
  /** It stays. Should the engine set out to replace it all the same, that is refused. */
  | { action: "keep"; refusal: Judgement }
  /** The engine may replace it for the reason that it had when the token was printed. */
  | { action: "permit" }
  /** It is replaced, also for an edit that the provider would take for an update. */
  | { action: "replace" };

export interface Decision {
  /** Stops the run before anything is touched. */
  refusal?: Judgement;
  group: Verdict;
  cluster: Verdict;
  /** What a token permits, or why none is needed. */
  notices: Judgement[];
  /** What the edits replace, now or once they have their token. */
  replaced: Holding[];
  /** A replacement may start or be resumed in this run. */
  needsSafeEngine: boolean;
}

/** A decision on one resource. */
export interface Ruling {
  verdict: Verdict;
  refusal?: Judgement;
  notice?: Judgement;
}

export const refused = (refusal: Judgement): Ruling => ({
  verdict: { action: "keep", refusal },
  refusal,
});

export const mayBeDeleted = ({ action }: Verdict): boolean =>
  action === "permit" || action === "replace";

export const withCluster = ({ cluster }: Pick<Facts, "cluster">): Holding[] =>
  cluster ? [clusterAt(cluster.id, cluster.nodeResourceGroup)] : [];

export const withGroup = (facts: Facts): Holding[] => [
  ...withCluster(facts),
  ...(facts.group ? [groupAt(facts.group.id, facts.prior.ownIds)] : []),
];
