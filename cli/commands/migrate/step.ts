import type { Connection } from "../../advice/command";
import type { HoldStep } from "../../operation/hold/steps";
import { writing, type Write } from "../../operation/step";
import { asPlainText } from "../../output/print";
import { subjectOf, type Journals, type Migration, type Phase } from "./journal";
import type { MoveState, State } from "./state";

export type Goal = "migrate" | "rollback" | "cleanup";

export interface End {
  kind: "end";
  /** `stuck`: it cannot go on, and leaves things as they are. `gone`: the journal has been removed. */
  how: "at-rest" | "gone" | "refused" | "stuck";
  reason?: string;
}

export type Step = HoldStep | End | { kind: "merge"; volume: string };

export interface StepInput extends State {
  journals: Pick<Journals, "toWrite" | "toRemove" | "namespace">;
  connection: Connection;
}

export const ended = (how: End["how"], reason?: string): End => ({ kind: "end", how, reason });

/** Starts a phase, unless another run has changed the journal. */
export function entering(phase: Phase, state: StepInput, changes: Partial<Migration> = {}): Write {
  const { journals, journal, migration } = state;
  const failure = "failure" in changes ? changes.failure : migration.failure;
  const next = { ...migration, ...changes, failure: failure && asPlainText(failure), phase };
  return writing(
    `noted in the journal: ${phase}`,
    journals.toWrite(subjectOf(next), next, journal),
  );
}

export function removingJournal({ journals, journal }: StepInput): Write | undefined {
  return journal && writing("removed the journal", journals.toRemove(subjectOf(journal), journal));
}

/** The first step that one of the claims needs. A write goes before a wait, so that they move together. */
export function forEachMove<Known extends StepInput>(
  state: Known,
  next: (move: MoveState, state: Known) => Step | undefined,
): Step | undefined {
  const steps = state.moves.flatMap((move) => next(move, state) ?? []);
  return (
    steps.find((step) => step.kind !== "wait") ??
    steps.find((step) => step.kind === "wait" && step.isFailing) ??
    steps[0]
  );
}

/** The first step that one of the stages needs. A later stage is asked only once the earlier are done. */
export function inOrder(...stages: (() => Step | undefined)[]): Step | undefined {
  for (const stage of stages) {
    const step = stage();
    if (step) return step;
  }
  return undefined;
}
