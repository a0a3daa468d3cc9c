// What a run would take away. Nothing here reads or changes anything.
import { error, type Finding } from "../pulumi/findings";
import { groupIdOf, isWithin, partsOfId } from "../settings";
import { keyOf, type Answer, type Holding, type Wanted } from "./holding";
import { KINDS } from "./kinds";
import { deletionToken, destructionToken } from "./tokens";

export interface Run {
  holdings: Holding[];
  /** Undefined for a destroy, which keeps nothing. */
  wanted?: Wanted;
  /** What the guard has ruled to go, which takes its own token: a cluster, with or without its group. */
  replaced?: Holding[];
  isPreview?: boolean;
  /** Why a preview cannot tell whether anything goes at all. */
  doubt?: string;
  tokens: string[];
}

export interface Loss {
  holding: Holding;
  /** Missing where nothing had to be asked. */
  answer?: Answer;
  token: string;
  /** `unchecked`: a preview could not tell, and passes. */
  status: "refused" | "confirmed" | "unchecked";
}

function stays(holding: Holding, wanted: Wanted): boolean {
  const kind = KINDS[holding.kind];
  if (wanted.leavesCluster && kind.lies === "with the cluster") return false;
  if (!holding.isOfExtension) return kind.stays(holding, wanted);
  // While there is an extension, each component that it makes answers for itself.
  return !!wanted.extension || kind.lies === "in the settings";
}

/** Whether a holding is one of `gone`, or is deleted along with one of them. */
export function goesWith(holding: Holding, gone: Holding[]): boolean {
  const { lies } = KINDS[holding.kind];
  const inAzure = gone.filter(({ kind }) => kind === "cluster" || kind === "group");
  if (lies === "with the cluster") return inAzure.some(({ kind }) => kind === "cluster");
  const ids = holding.kind === "extension" ? (holding.own ?? []) : [holding.id];
  return lies === "in Azure" && ids.every((id) => inAzure.some((each) => isWithin(id, each.id)));
}

/** The holdings whose going may be a loss of its own. */
export function whatGoes({ holdings, wanted, replaced = [] }: Run): Holding[] {
  if (wanted) return holdings.filter((each) => !stays(each, wanted) && !goesWith(each, replaced));
  return holdings.filter((each) => {
    const { inDestroy, lies } = KINDS[each.kind];
    return inDestroy !== "never" && !(lies === "with the cluster" && goesWith(each, holdings));
  });
}

/** The holdings whose contents `lossesOf` needs. */
export const questionsOf = (run: Run): Holding[] =>
  whatGoes(run).filter(({ kind }) => !run.wanted || KINDS[kind].inUp !== "always");

const rankOf = ({ kind }: Holding): number => Object.keys(KINDS).indexOf(kind);

/** The engine gives the state's entries in no fixed order. */
const byKindAndName = (a: Holding, b: Holding): number =>
  rankOf(a) - rankOf(b) || a.name.localeCompare(b.name, "en");

/** `answers` is by each holding's key. */
export function lossesOf(run: Run, answers: Map<string, Answer>): Loss[] {
  const asked = questionsOf(run);
  const lost = whatGoes(run)
    .toSorted(byKindAndName)
    .flatMap((holding) => {
      const answer = asked.includes(holding)
        ? (answers.get(keyOf(holding)) ?? { reason: "it was not asked" })
        : undefined;
      return answer?.items?.length === 0 ? [] : [{ holding, answer }];
    });
  const ofWholeList = destructionToken(
    lost.map(({ holding, answer }) => ({ holding, items: answer?.items })),
  );
  return lost.map(({ holding, answer }) => {
    const token = run.wanted ? deletionToken(holding) : ofWholeList;
    if (run.tokens.includes(token)) return { holding, answer, token, status: "confirmed" };
    const reason = run.doubt ?? answer?.reason;
    return run.isPreview && reason !== undefined
      ? { holding, answer: { reason }, token, status: "unchecked" }
      : { holding, answer, token, status: "refused" };
  });
}

/** What the stack only looks up must not lie in something that it deletes. No token lifts that. */
export function misplacedIn({ holdings, wanted }: Run): Finding[] {
  if (!wanted || wanted.existingCluster) return [];
  const scopes = holdings
    .filter(({ kind }) => KINDS[kind].lies !== "in the settings")
    .flatMap(({ id, nodeGroupId }) => [id, nodeGroupId ?? []].flat());
  return lookedUpBy(wanted, holdings).flatMap(([setting, id]) => {
    const scope = scopes.find((each) => isWithin(id, each));
    const text = `Refused to set ${setting} to ${id}: this stack would delete it with ${scope}.`;
    return scope ? error(text, "Name one that lies elsewhere, or undo the edit.") : [];
  });
}

function lookedUpBy(wanted: Wanted, holdings: Holding[]): [setting: string, id: string][] {
  const { subnetId, identityId, privateDnsZoneId, logWorkspaceId, diskEncryptionSetId, acrId } =
    wanted;
  const { subscriptionId } = partsOfId(
    holdings.find(({ kind }) => kind === "cluster" || kind === "group")?.id ?? "",
  );
  const group = wanted.diskResourceGroup;
  return Object.entries({
    ...{ subnetId, identityId, privateDnsZoneId, logWorkspaceId, diskEncryptionSetId, acrId },
    "monitoring.workspaceId": wanted.monitoring?.workspaceId,
    diskResourceGroup: typeof group === "string" && groupIdOf(subscriptionId, group),
  }).flatMap(([setting, id]): [string, string][] =>
    typeof id === "string" ? [[setting, id]] : [],
  );
}
