// The guard's refusals, each with its cause first and then the ways on.
import type { ManagedClusterArgs } from "@pulumi/azure-native/containerservice";
import type { Resource } from "@pulumi/pulumi";
import { field } from "../../../core";
import { shellWord } from "../../../core/shell-word";
import { runError } from "../../pulumi/run-error";
import { isSameName, partsOfId } from "../../settings";
import { ofKind, textOf } from "../../pulumi/stored-state";
import { find, groupIdOf } from "../look-up";
import { fateOfDisks, howToPermit } from "./tokens";
import { inWords, isSameValue, type Edit } from "./fixed-properties";
import { clusterIdOf, neverCameUp } from "./past";
import { poolSwapAdvice } from "./pool-swap";
import type { Situation } from "./situation";

const fate = ({ past, spec }: Situation): string =>
  past.cluster ? fateOfDisks(past.cluster.nodeResourceGroup ?? "", spec.diskResourceGroup) : "";

const sentences = (...parts: string[]): string => parts.filter(Boolean).join(" ");

const refusedToChange = (edits: Edit[]): string =>
  `Refused to change ${edits.map(inWords).join(", and ")}.`;

const differing = (edits: Edit[]): Edit[] =>
  edits.filter(({ from, to }) => to !== undefined && !isSameValue(from, to));

/** A stack's default names hold its own name, so `pulumi stack rename` changes them unasked. */
function howToKeep({ past, spec }: Situation): string {
  const names = [
    ["resourceGroupName", past.group?.name, spec.resourceGroupName],
    ["clusterName", past.cluster?.name, spec.clusterName],
  ].filter(([, old, wanted]) => old && wanted && !isSameName(old, wanted));
  if (names.length === 0) {
    return "To keep it, undo the edit; if the change was made in Azure, put Azure's value into the settings.";
  }
  return `To keep it, set ${names.map(([setting, old]) => `${setting} to ${old}`).join(" and ")}.`;
}

function groupRefusal(cause: string, remedy: string, situation: Situation): Error {
  const loss = `The resource group ${situation.past.group?.name} would go, with all that is in it.`;
  return runError(
    sentences(cause, loss, fate(situation), remedy, howToPermit(situation.groupToken)),
  );
}

export function checkGroupAndNetwork(situation: Situation): void {
  checkGroup(situation);
  checkSharedGroup(situation);
  const { past, spec, mayReplaceGroup } = situation;
  const from = textOf(ofKind(past.stored, "Subnet")[0], "addressPrefix");
  const to = spec.subnetCidr;
  if (!past.cluster || mayReplaceGroup || !from || !to || from === to) return;
  throw runError(
    `Refused to change ${inWords({ setting: "subnetCidr", from, to })}. Azure cannot change a subnet ` +
      "that is in use, and no token helps. Undo the edit, and use a new stack for the new range.",
  );
}

function checkGroup(situation: Situation): void {
  const { past, spec, mayReplaceGroup } = situation;
  if (!past.group) return;
  if (spec.useExistingResourceGroup && isSameName(past.group.name, spec.resourceGroupName)) {
    throw runError(
      `Refused to set useExistingResourceGroup for ${past.group.name}, which this stack made: Pulumi ` +
        "would delete it as no longer needed, with all that is in it. Undo the edit.",
    );
  }
  const edits = differing([
    { setting: "location", from: past.group.location, to: spec.location },
    { setting: "resourceGroupName", from: past.group.name, to: spec.resourceGroupName },
    { setting: "useExistingResourceGroup", from: false, to: spec.useExistingResourceGroup },
  ]);
  if (edits.length === 0 || mayReplaceGroup) return;
  throw groupRefusal(refusedToChange(edits), howToKeep(situation), situation);
}

/** In a shared group these three name or place the network and the workspace too. */
function checkSharedGroup(situation: Situation): void {
  const { past, spec } = situation;
  if (!spec.useExistingResourceGroup || past.group || !past.cluster || neverCameUp(past)) return;
  const { location, name, id } = past.cluster;
  const edits = differing([
    { setting: "location", from: location, to: spec.location },
    {
      setting: "resourceGroupName",
      from: partsOfId(id).resourceGroupName,
      to: spec.resourceGroupName,
    },
    { setting: "clusterName", from: name, to: spec.clusterName },
  ]);
  if (edits.length === 0) return;
  const cause = `${refusedToChange(edits)} That would replace all that the stack has made, so use a new stack for it.`;
  throw runError(sentences(cause, howToKeep(situation)));
}

/** These follow from the names, and would only repeat that edit. */
const DERIVED = ["dnsPrefix", "nodeResourceGroup"];

export async function ofEdits(
  edits: Edit[],
  inputs: ManagedClusterArgs,
  situation: Situation,
): Promise<string> {
  const own = edits.filter(({ setting }) => !DERIVED.includes(setting));
  const cause = refusedToChange(own.length > 0 ? own : edits);
  const { cluster } = situation.past;
  if (cluster && edits.every(({ isOfPool }) => isOfPool)) {
    return sentences(cause, await poolSwapAdvice(inputs, cluster));
  }
  return sentences(
    cause,
    fate(situation),
    howToKeep(situation),
    howToPermit(situation.clusterToken),
  );
}

const UNKNOWN_CAUSE =
  "If you did not ask for that with --replace, an input differs that Azure fixes at creation: " +
  "compare `customize` with the resource in Azure, and run pulumi refresh once they agree.";

export async function checkGroupCreation(situation: Situation, parent: Resource): Promise<void> {
  const { past, spec, mayReplaceGroup } = situation;
  if (mayReplaceGroup) return;
  if (past.group) {
    throw groupRefusal("Refused to replace the resource group.", UNKNOWN_CAUSE, situation);
  }
  const name = spec.resourceGroupName;
  if (!name || !(await exists("group", groupIdOf(past.subscriptionId, name), parent))) return;
  throw runError(
    `The resource group ${name} exists, but is not in this stack's state. To deploy into it, run ` +
      "pulumi config set useExistingResourceGroup true. Otherwise choose another resourceGroupName.",
  );
}

export async function checkClusterCreation(
  situation: Situation,
  inputs: unknown,
  parent: Resource,
): Promise<void> {
  const { past, spec, clusterToken } = situation;
  if (past.cluster) {
    const cause = `Refused to replace the cluster ${past.cluster.name}.`;
    throw runError(sentences(cause, fate(situation), UNKNOWN_CAUSE, howToPermit(clusterToken)));
  }
  const name = field(inputs, "resourceName");
  if (!spec.resourceGroupName || typeof name !== "string") return;
  const id = clusterIdOf(past.subscriptionId, spec.resourceGroupName, name);
  if (!(await exists("cluster", id, parent))) return;
  throw runError(
    `The cluster ${name} exists, but is not in this stack's state. If an up was killed while creating ` +
      "it, `pulumi stack export` lists it under pending_operations, and it is still empty: run " +
      `az resource delete --ids ${shellWord(id)}, then pulumi up. If it is not listed there, it may ` +
      "hold somebody's disks: leave it, and choose another clusterName.",
  );
}

/** Only for a better message than the provider's, so a look-up that is denied counts as no. */
const exists = (kind: "group" | "cluster", id: string, parent: Resource): Promise<boolean> =>
  find(kind, id, parent).then(Boolean, () => false);
