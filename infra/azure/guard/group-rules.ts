// The rules on the resource group, and on the edits that no token permits.
import { permits, replacementToken } from "../../losses/tokens";
import { error, warning, type Finding } from "../../pulumi/findings";
import { textOf } from "../../state/stored-resource";
import { isSameName, partsOfId } from "../../settings";
import { refused, withGroup, type Ruling } from "./decision";
import { isEmptyFailedCreation, type Facts } from "./facts";
import { inWords, isSameValue, type Edit } from "./fixed-properties";
import {
  editsInWords,
  howToKeep,
  refusalOfRename,
  refusedToChange,
  UNKNOWN_CAUSE,
} from "./wording";

const differing = (edits: Edit[]): Edit[] =>
  edits.filter(({ from, to }) => to !== undefined && !isSameValue(from, to));

export function ruleOnGroup(facts: Facts): Ruling {
  const { group, cluster, prior, spec } = facts;
  if (!group) return { verdict: { action: "create" } };
  const rename = refusalOfRename(facts);
  if (spec.useExistingResourceGroup && isSameName(group.name, spec.resourceGroupName)) {
    return refused(
      error(
        `Refused to set useExistingResourceGroup for ${group.name}, which this stack made: Pulumi ` +
          "would delete it as no longer needed, with all that is in it.",
        "Undo the edit.",
      ),
    );
  }
  const edits = differing([
    { setting: "location", from: group.location, to: spec.location },
    { setting: "resourceGroupName", from: group.name, to: spec.resourceGroupName },
    { setting: "useExistingResourceGroup", from: false, to: spec.useExistingResourceGroup },
  ]);
  // The stored UID outlasts the cluster, so the token holds if the group's deletion fails after it.
  const uid = cluster?.resourceUID ?? textOf(prior.cluster, "resourceUID");
  const token = replacementToken("group", group.id.toLowerCase(), group.location, uid, edits);
  if (!rename && permits(spec.replaceCluster, token)) return permitted(group.name, edits, facts);
  return refuse(facts, edits, token);
}

function permitted(name: string, edits: Edit[], facts: Facts): Ruling {
  const reason =
    edits.length > 0 ? `to change ${editsInWords(edits)}` : "if --replace asks for that";
  const text = `replaceCluster permits this run to replace the resource group ${name}, ${reason}.`;
  return {
    verdict: { action: edits.length > 0 ? "replace" : "permit" },
    notice: { ...warning(text), goes: withGroup(facts) },
  };
}

function refuse(facts: Facts, edits: Edit[], token: string): Ruling {
  const [cause, remedy] =
    edits.length > 0
      ? [refusedToChange(edits), howToKeep(facts)]
      : ["Refused to replace the resource group.", UNKNOWN_CAUSE];
  const refusal = refusalOfRename(facts) ?? {
    ...error(cause, remedy),
    goes: withGroup(facts),
    token,
  };
  return edits.length > 0 ? refused(refusal) : { verdict: { action: "keep", refusal } };
}

export const refusalNoTokenLifts = (facts: Facts): Finding | undefined =>
  refusalInSharedGroup(facts) ?? refusalOfSubnetRange(facts);

/** In a shared group these three name or place the network and the workspace too. */
function refusalInSharedGroup(facts: Facts): Finding | undefined {
  const { group, cluster, spec } = facts;
  if (!spec.useExistingResourceGroup || group || !cluster || isEmptyFailedCreation(facts))
    return undefined;
  const { resourceGroupName } = partsOfId(cluster.id);
  const edits = differing([
    { setting: "location", from: cluster.location, to: spec.location },
    { setting: "resourceGroupName", from: resourceGroupName, to: spec.resourceGroupName },
    { setting: "clusterName", from: cluster.name, to: spec.clusterName },
  ]);
  if (edits.length === 0) return undefined;
  return error(
    `${refusedToChange(edits)} That would replace all that the stack has made, so use a new stack for it.`,
    howToKeep(facts),
  );
}

function refusalOfSubnetRange({ prior, cluster, spec }: Facts): Finding | undefined {
  const [from, to] = [prior.subnet?.range, spec.subnetCidr];
  if (!cluster || !from || !to || from === to) return undefined;
  return error(
    `Refused to change ${inWords({ setting: "subnetCidr", from, to })}. Azure cannot change a ` +
      "subnet that is in use, and no token helps.",
    "Undo the edit, and use a new stack for the new range.",
  );
}
