// Whether a run may go on, and what it may replace. Nothing here reads or changes anything.
import { error, warning, type Finding } from "../../pulumi/findings";
import { isSameName, partsOfId } from "../../settings";
import { ruleOnCluster } from "./cluster-rules";
import { mayBeDeleted, type Decision, type Ruling } from "./decision";
import type { Facts, TakenName } from "./facts";
import { ruleOnGroup, refusalNoTokenLifts } from "./group-rules";

export function decide(facts: Facts): Decision {
  const group = ruleOnGroup(facts);
  const takesAll = group.verdict.action === "replace";
  const cluster: Ruling = takesAll ? { verdict: group.verdict } : ruleOnCluster(facts);
  const mayDelete = mayBeDeleted(group.verdict) || mayBeDeleted(cluster.verdict);
  const refusal = [
    inOtherSubscription(facts),
    group.refusal,
    takesAll ? undefined : refusalNoTokenLifts(facts),
    cluster.refusal,
    mayDelete ? takenName(facts) : undefined,
  ].find(Boolean);
  const notices = [group, cluster].flatMap(({ notice }) => notice ?? []);
  return {
    refusal,
    group: group.verdict,
    cluster: cluster.verdict,
    notices: [...notices, ...(notices.length === 0 ? unusedToken(facts) : [])],
    replaced: [group, cluster].flatMap(replacedBy),
    needsSafeEngine: mayDelete || mayBePending(facts),
  };
}

/** A mere permission replaces nothing for sure, so it answers for no other loss. */
const replacedBy = ({ verdict, refusal, notice }: Ruling): Decision["replaced"] =>
  (verdict.action === "replace" ? notice?.goes : refusal?.token ? refusal.goes : undefined) ?? [];

/** The state does not show a program which entries wait for their replacement. */
const mayBePending = ({ prior, group, cluster }: Facts): boolean =>
  !!prior.intent.mayReplace || (!!prior.group && !group) || (!!prior.cluster && !cluster);

function unusedToken({ spec, inputs }: Facts): Decision["notices"] {
  // Only the real inputs show an edit that `customize` makes, or the digest that a token is about.
  if (!spec.replaceCluster || !inputs) return [];
  return [
    warning(
      "replaceCluster permits no replacement of this cluster. Unset it once its edit is deployed.",
    ),
  ];
}

/** There the cluster would seem to be gone. */
function inOtherSubscription({ prior, subscriptionId: current }: Facts): Finding | undefined {
  const { subscriptionId } = partsOfId(prior.group?.id ?? prior.cluster?.id ?? "");
  if (!subscriptionId || isSameName(subscriptionId, current)) return undefined;
  return error(
    `This stack is in the subscription ${subscriptionId}, but Pulumi is using ${current}.`,
    `Run: pulumi config set azure-native:subscriptionId ${subscriptionId}`,
  );
}

const CHOSEN_BY = {
  group: "resourceGroupName",
  cluster: "clusterName",
  nodeGroup: "clusterName, which the node resource group is named after",
};

/** A replacement deletes first, and would then fail to create. */
function takenName({ takenNames, isPreview }: Facts): Finding | undefined {
  // An identity with roles on one group is never told of the node resource group, nor is a reader.
  const mustKnow = ({ kind }: TakenName): boolean => !isPreview && kind !== "nodeGroup";
  const taken = takenNames.find((name) => !name.noAnswer || mustKnow(name));
  if (!taken) return undefined;
  const cause = "Refused to start the replacement, which deletes before it creates";
  return taken.noAnswer
    ? error(`${cause}: its new name may be taken.`, taken.noAnswer)
    : error(`${cause}: ${taken.id} exists.`, `Choose another ${CHOSEN_BY[taken.kind]}.`);
}
