// Sentences that the rules on the group and on the cluster share.
import { shellWord } from "../../../core/shell-word";
import { error, type Finding } from "../../pulumi/findings";
import { isSameName } from "../../settings";
import type { Facts } from "./facts";
import { inWords, type Edit } from "./fixed-properties";

export const editsInWords = (edits: Edit[]): string => edits.map(inWords).join(", and ");

export const refusedToChange = (edits: Edit[]): string =>
  `Refused to change ${editsInWords(edits)}.`;

/** A stack's default names hold its own name, so `pulumi stack rename` changes them unasked. */
export function howToKeep({ group, cluster, spec }: Facts): string {
  const names = [
    ["resourceGroupName", group?.name, spec.resourceGroupName],
    ["clusterName", cluster?.name, spec.clusterName],
  ].filter(([, old, wanted]) => old && wanted && !isSameName(old, wanted));
  if (names.length === 0) {
    return "To keep it, undo the edit; if the change was made in Azure, put Azure's value into the settings.";
  }
  return `To keep it, set ${names.map(([setting, old]) => `${setting} to ${old}`).join(" and ")}.`;
}

export const UNKNOWN_CAUSE =
  "If you did not ask for that with --replace, an input differs that Azure fixes at creation: " +
  "compare `customize` with the resource in Azure, and run pulumi refresh once they agree.";

/** The engine would create the resource under its own name, and then delete the renamed one. */
export function refusalOfRename({ prior: { renamed } }: Facts): Finding | undefined {
  return (
    renamed &&
    error(
      `Refused to delete ${renamed.urn}, which the program knows as ${renamed.formerName}.`,
      `Give it that name again: pulumi state rename ${shellWord(renamed.urn)} ${shellWord(renamed.formerName)} --yes`,
    )
  );
}
