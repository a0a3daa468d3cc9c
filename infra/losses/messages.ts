// Losses in words: what goes, how to keep it, and how to confirm it.
import { shellWord } from "../../core/shell-word";
import { error, warning, type Finding } from "../pulumi/findings";
import { keyOf, type Answer, type Holding } from "./holding";
import { KINDS } from "./kinds";
import type { Loss } from "./list";

/** A finding of the guard's. It may be about a cluster that goes, with or without its group. */
export interface Judgement extends Finding {
  goes?: Holding[];
  /** The value of `replaceCluster` that permits it. */
  token?: string;
}

/** More would bury the remedy. */
const MOST_LISTED = 20;

function contentsOf(answer?: Answer): string[] {
  if (!answer) return [];
  if (!answer.items) return [`could not ask what it holds: ${answer.reason}`];
  const items = answer.items.toSorted();
  const rest = items.length - MOST_LISTED;
  if (items.length === 0) return ["Azure lists no disk, snapshot or storage account there"];
  return [...items.slice(0, MOST_LISTED), ...(rest > 0 ? [`and ${rest} more`] : [])];
}

/** A tag or a name is anybody's text, and must not pass for a line of ours. */
const linesOf = ({ holding, answer }: Pick<Loss, "holding" | "answer">): string[] =>
  [
    `  - ${KINDS[holding.kind].subject(holding)}`,
    ...contentsOf(answer).map((line) => `      ${line}`),
  ].map((line) => line.replace(/\p{Cc}/gu, "?"));

export function withContents(judgement: Judgement, answers: Map<string, Answer>): Finding {
  const { level, text, goes = [], remedy, token } = judgement;
  const listed = goes
    .map((holding) => ({ holding, answer: answers.get(keyOf(holding)) }))
    .filter(
      ({ holding, answer }) => KINDS[holding.kind].inUp === "always" || answer?.items?.length !== 0,
    )
    .flatMap(linesOf);
  const toPermit =
    token &&
    `To go ahead, first save what you need (docs/disks.md), then set replaceCluster to ${token}.`;
  return {
    level,
    text: listed.length > 0 ? [`${text} That deletes:`, ...listed].join("\n") : text,
    remedy: [remedy, toPermit].filter(Boolean).join(" "),
  };
}

function remedyFor({ kind, isOfExtension }: Holding, all: Loss[]): string {
  const leavesCluster = all.some(({ holding }) => holding.kind === "fix");
  if (leavesCluster && KINDS[kind].lies === "with the cluster") return KINDS.fix.remedy;
  return KINDS[isOfExtension ? "extension" : kind].remedy;
}

/** Where the tokens go: into the setting of this stack, or into the option of a component. */
export type Confirmer = { stack: string } | { component: string };

function howToConfirm(losses: Loss[], confirmer: Confirmer): string {
  const tokens = losses.map(({ token }) => token).join(" ");
  return "stack" in confirmer
    ? `pulumi config set confirmDeletion ${shellWord(tokens)} --stack ${shellWord(confirmer.stack)}`
    : `give ${confirmer.component} the option confirmDeletion: "${tokens}"`;
}

/** One refusal for all that is not confirmed, and a warning for each other loss. */
export function findingsOfUp(losses: Loss[], confirmer: Confirmer): Finding[] {
  const withStatus = (wanted: Loss["status"]): Loss[] =>
    losses.filter(({ status }) => status === wanted);
  const subjectOf = ({ holding }: Loss): string => KINDS[holding.kind].subject(holding);
  const refused = withStatus("refused").flatMap((loss) => [
    ...linesOf(loss),
    `    To keep it, ${"stack" in confirmer ? remedyFor(loss.holding, losses) : "undo the edit"}. Its token is ${loss.token}.`,
  ]);
  const refusal = error(
    ["Refused to go on. This run would take away:", ...refused].join("\n"),
    `To go ahead: ${howToConfirm(losses, confirmer)}`,
  );
  return [
    ...(refused.length > 0 ? [refusal] : []),
    ...withStatus("confirmed").map((loss) =>
      warning(["confirmDeletion permits this run to take away:", ...linesOf(loss)].join("\n")),
    ),
    ...withStatus("unchecked").map((loss) =>
      warning(
        `Not checked: whether this run takes away ${subjectOf(loss)} (${loss.answer?.reason}). ` +
          `If so, up needs ${loss.token} in confirmDeletion.`,
      ),
    ),
  ];
}

/** The check cannot see `--target`, nor whether the command is a destroy at all. `howToForget` is for an existing cluster. */
export function refusalOfDestroy(losses: Loss[], stack: string, howToForget?: string): string {
  const isOwnCluster = !howToForget;
  const unanswered = losses.some(({ answer }) => answer?.reason !== undefined);
  const logIn = isOwnCluster ? "run `az login`" : "check that kubectl reaches the cluster";
  const token = losses[0]?.token;
  return [
    `Refused to go on. If this run deletes ${isOwnCluster ? "the cluster" : "the stack's objects"}, these go too:`,
    ...losses.flatMap(linesOf),
    unanswered
      ? `To see what they hold, ${logIn}, then run the command again.`
      : "To keep something, save or move it first (docs/disks.md).",
    ...(unanswered && howToForget ? [howToForget] : []),
    `To delete them${unanswered ? " unseen" : ""}, run the same command with the token for this list, as in:`,
    `  CONFIRM_DELETION=${token} pulumi destroy --stack ${shellWord(stack)}`,
  ].join("\n");
}
