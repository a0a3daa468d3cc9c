// The rules on the cluster. A token is about one cluster and one cause, so it covers no other.
import { shellWord } from "../../../core/shell-word";
import type { Judgement } from "../../losses/messages";
import { permits, replacementToken } from "../../losses/tokens";
import { error, warning } from "../../pulumi/findings";
import { isSameName, partsOfId } from "../../settings";
import { refused, withCluster, type Ruling } from "./decision";
import { isEmptyFailedCreation, isAnotherCluster, type Facts } from "./facts";
import { fixedEdits, NODES_SUBNET, type Edit, type LiveCluster } from "./fixed-properties";
import { leftBehind } from "./left-behind";
import { poolSwapAdvice } from "./pool-swap";
import {
  editsInWords,
  howToKeep,
  refusalOfRename,
  refusedToChange,
  UNKNOWN_CAUSE,
} from "./wording";

/** The settings that decide the identity's roles, which are changed before the cluster is. */
const DECIDING_ROLES = [NODES_SUBNET, "privateCluster", "privateDnsZoneId"];
/** These follow from the names, and would only repeat that edit. */
const DERIVED = ["dnsPrefix", "nodeResourceGroup"];

export function ruleOnCluster(facts: Facts): Ruling {
  const { cluster } = facts;
  if (!cluster) return { verdict: { action: "create" } };
  const edits = editsOf(facts, cluster);
  const inTheWay =
    refusalOfRename(facts) ?? (isAnotherCluster(facts) ? refusalOfUnrecorded(cluster) : undefined);
  if (inTheWay) {
    return edits.length > 0
      ? refused(inTheWay)
      : { verdict: { action: "keep", refusal: inTheWay } };
  }
  return edits.length > 0 ? ruleOnEdits(facts, cluster, edits) : ruleOnUnknownCause(facts, cluster);
}

/** The settings are judged first, as far as no `customize` may overrule them. */
function editsOf(
  { spec, hasCustomize, fromSettings, inputs }: Facts,
  cluster: LiveCluster,
): Edit[] {
  const changesRoles = !!(spec.subnetId ?? spec.privateDnsZoneId);
  const certain = fixedEdits(fromSettings, cluster).filter(
    ({ setting }) => !hasCustomize || (changesRoles && DECIDING_ROLES.includes(setting)),
  );
  return certain.length > 0 || !inputs ? certain : fixedEdits(inputs, cluster);
}

const identityOf = ({ id, resourceUID, fqdn }: LiveCluster): unknown[] => [
  id.toLowerCase(),
  resourceUID,
  fqdn,
];

function ruleOnEdits(facts: Facts, cluster: LiveCluster, edits: Edit[]): Ruling {
  const token = replacementToken("cluster", identityOf(cluster), edits);
  const goes = withCluster(facts);
  const named = asTyped(edits, facts, cluster);
  if (isEmptyFailedCreation(facts)) {
    const text = `The cluster ${cluster.name} failed at its creation and Azure lists no disk of it, so it is created anew to change ${editsInWords(named)}.`;
    return { verdict: { action: "replace" }, notice: { ...warning(text), goes } };
  }
  if (permits(facts.spec.replaceCluster, token)) {
    const text = `replaceCluster permits this run to replace the cluster ${cluster.name}, to change ${editsInWords(named)}.`;
    return { verdict: { action: "replace" }, notice: { ...warning(text), goes } };
  }
  const cause = refusedToChange(named);
  if (!edits.every(({ isOfPool }) => isOfPool)) {
    return refused({ ...error(cause, howToKeep(facts)), goes, token });
  }
  // A Failed cluster may take no new pool.
  if (cluster.provisioningState === "Failed") {
    return refused({ ...error(cause, "To keep it, undo the edit."), goes, token });
  }
  const { systemPool } = facts.inputs ?? facts.fromSettings;
  return refused(error(cause, poolSwapAdvice(systemPool, cluster)));
}

/** The edits as the user has made them. */
function asTyped(edits: Edit[], { spec, group }: Facts, cluster: LiveCluster): Edit[] {
  const own = edits.filter(({ setting }) => !DERIVED.includes(setting));
  // Azure ignores the case of these, but the node resource group's name holds a hash of them.
  const inOtherCase = [
    { setting: "clusterName", from: cluster.name, to: spec.clusterName },
    {
      setting: "resourceGroupName",
      from: group?.name ?? partsOfId(cluster.id).resourceGroupName,
      to: spec.resourceGroupName,
    },
  ].filter(({ from, to }) => from !== to && isSameName(from, to));
  return [own, inOtherCase].find((list) => list.length > 0) ?? edits;
}

/** These change with every request to the cluster, also with one that Azure refuses. */
const VOLATILE = ["etag", "eTag", "provisioningState", "systemData"];

/**
 * The engine does not say why it wants a replacement. So this token is about all that could be the
 * reason: it lapses at any change of the inputs, or of the cluster in Azure.
 */
function ruleOnUnknownCause({ spec, inputs }: Facts, cluster: LiveCluster): Ruling {
  const lasting = JSON.stringify(cluster, (key, value) =>
    VOLATILE.includes(key) ? undefined : value,
  );
  const token = replacementToken("cluster", identityOf(cluster), inputs?.declaration, lasting);
  const goes = withCluster({ cluster });
  if (inputs && permits(spec.replaceCluster, token)) {
    const text = `replaceCluster permits this run to replace the cluster ${cluster.name}, if Pulumi asks for that as it did when the token was printed.`;
    return { verdict: { action: "permit" }, notice: { ...warning(text), goes } };
  }
  const cause = `Refused to replace the cluster ${cluster.name}.`;
  const refusal = { ...error(cause, UNKNOWN_CAUSE), goes, token };
  return { verdict: { action: "keep", refusal } };
}

/** For a cluster that Azure has and the state lacks, as after a run that was killed while creating it. */
export const refusalOfUnrecorded = (cluster: LiveCluster): Judgement => ({
  ...error(
    leftBehind(`The cluster ${cluster.name}`, `az resource delete --ids ${shellWord(cluster.id)}`),
    "To deploy beside it, choose another clusterName. If it has taken the place of this stack's, run pulumi refresh.",
  ),
  goes: withCluster({ cluster }),
});
