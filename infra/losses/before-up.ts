// Stops an `up` that would take away what the user has not confirmed.
import * as pulumi from "@pulumi/pulumi";
import { oncePerRun } from "../pulumi/engine";
import { report, warning } from "../pulumi/findings";
import { deletionTokens, isWithin, parseArgument } from "../settings";
import type { PriorState } from "../state/prior-state";
import { qualifiedStackName } from "../state/stored-state";
import { ask } from "./ask";
import { keyOf, type Holding, type Sources, type Wanted } from "./holding";
import { holdingsOfComponent, KINDS } from "./kinds";
import { goesWith, lossesOf, misplacedIn, questionsOf, whatGoes, type Run } from "./list";
import { findingsOfUp, withContents, type Judgement } from "./messages";
import { deletionToken } from "./tokens";

export interface Check extends Omit<Run, "isPreview"> {
  wanted: Wanted;
  sources: Sources;
  judgements?: Judgement[];
  /** The name of the component whose option holds the tokens. Undefined for a stack. */
  component?: string;
}

/**
 * What earlier checks of this run have let go. A stack checks all of its components at once, before
 * its first write, and their own checks then find nothing new.
 */
export const letGo = oncePerRun((): Holding[] => []);

const isLetGo = (holding: Holding): boolean =>
  letGo().some(
    (gone) =>
      keyOf(gone) === keyOf(holding) ||
      (gone.kind === "group" &&
        KINDS[holding.kind].lies === "in Azure" &&
        isWithin(holding.id, gone.id)),
  );

/** The guard checks twice: on the settings, and on the cluster's real inputs. */
const shownWarnings = oncePerRun(() => new Set<string>());

export async function checkLosses(check: Check, about?: pulumi.Resource): Promise<void> {
  const { sources, component, replaced = [] } = check;
  const judgements = (check.judgements ?? []).map((each) => withAllThatGoes(each, check.holdings));
  const holdings = check.holdings.filter((holding) => !isLetGo(holding));
  const run = { ...check, holdings, isPreview: pulumi.runtime.isDryRun() };
  const listed = judgements.flatMap(({ goes = [] }) => goes);
  const answers = await ask([...listed, ...questionsOf(run)], sources, "up");
  const losses = lossesOf(run, answers);
  const misplaced = misplacedIn(check);
  const confirmer = component ? { component } : { stack: qualifiedStackName() };
  const needed = [...losses.map(({ token }) => token), ...letGo().map(deletionToken)];
  const unused = component ? [] : run.tokens.filter((token) => !needed.includes(token));
  const findings = [
    ...judgements.map((judgement) => withContents(judgement, answers)),
    // A token for a resource that the settings still name would be no way on.
    ...(misplaced.length > 0 ? misplaced : findingsOfUp(losses, confirmer)),
    ...unused.map((token) =>
      warning(`confirmDeletion holds ${token}, which this run does not need. Remove it.`),
    ),
  ].filter(({ text }) => !shownWarnings().has(text));
  for (const { level, text } of findings) if (level === "warning") shownWarnings().add(text);
  report(findings, { about });
  const along = holdings.filter((each) => goesWith(each, replaced));
  letGo().push(...replaced, ...along, ...whatGoes({ ...run, replaced: [] }));
}

/** A group's token is also the token for the registry and the workspaces in it, so those are named too. */
function withAllThatGoes(judgement: Judgement, holdings: Holding[]): Judgement {
  const { goes = [] } = judgement;
  const along = holdings.filter(
    (each) =>
      KINDS[each.kind].inUp !== "always" &&
      KINDS[each.kind].lies === "in Azure" &&
      goesWith(each, goes),
  );
  return { ...judgement, goes: [...goes, ...along] };
}

/** For a refusal that only a step of the engine brings about. */
export async function throwRefusal(refusal: Judgement, sources: Sources): Promise<void> {
  report([withContents(refusal, await ask(refusal.goes ?? [], sources, "up"))]);
}

export interface ComponentCheck {
  prior: Promise<PriorState>;
  /** In a stack, it must resolve after the guard has passed. */
  wanted: Promise<Wanted>;
  confirmDeletion: unknown;
  sources: Sources;
}

/** The component's resources and its outputs must wait for this. */
export function checkComponent(component: pulumi.Resource, check: ComponentCheck): Promise<void> {
  const tokens = parseArgument("confirmDeletion", deletionTokens, check.confirmDeletion);
  return Promise.all([check.prior, check.wanted]).then(([prior, wanted]) => {
    const { sources } = check;
    const holdings = holdingsOfComponent(prior);
    return checkLosses(
      { holdings, wanted, tokens, sources, component: prior.stored.name },
      component,
    );
  });
}
