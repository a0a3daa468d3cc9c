import { messageOf } from "../../../core";
import { conflictingWebhookRefusal } from "../../operation/conflicting-webhook";
import { claimsPathExemptFromHold } from "../../operation/hold/policy";
import { hasStatus } from "../../read/api";
import { claimForCopy, claimForOldDisk, savedOwners } from "./claims";
import { subjectOf, type Migration, type Move } from "./journal";
import type { Run } from "./migrator";

/** Finds out by dry runs, not after a deletion, whether the cluster would refuse a step or the rollback. */
export async function dryRunRefusal(
  migration: Migration,
  { holds: { api }, journals, connection }: Run,
): Promise<string | undefined> {
  const { namespace, moves } = migration;
  async function refusalOf(what: string, claim: object, move: Move): Promise<string | undefined> {
    const error = await api
      .send("POST", `${claimsPathExemptFromHold(namespace)}&dryRun=All`, claim)
      .then(
        () => undefined,
        (cause: unknown) => cause,
      );
    // The name is found to be taken only once every admission rule has passed.
    if (!error || hasStatus(error, 409) || isFreedByDeletion(messageOf(error), move))
      return undefined;
    return `the cluster would not take ${what}: ${messageOf(error)}`;
  }
  for (const move of moves) {
    const owners = savedOwners(move);
    const refusal =
      (await conflictingWebhookRefusal(api, move.volume, connection)) ??
      (await refusalOf("the new PVC", claimForCopy(move, owners), move)) ??
      (await refusalOf(
        "the old PVC back, if the copy failed",
        claimForOldDisk(move, owners),
        move,
      ));
    if (refusal) return refusal;
  }
  const request = journals.toWrite(subjectOf(migration), migration);
  return journals.send({ ...request, path: `${request.path}?dryRun=All` }).then(
    () => undefined,
    (error: unknown) => (hasStatus(error, 409) ? undefined : messageOf(error)),
  );
}

/** A quota counts the dry run on top of the claim it replaces. Only the new class's share really grows. */
const isFreedByDeletion = (message: string, { from, to }: Move): boolean =>
  message.includes("exceeded quota") && (from === to || !message.includes(`${to}.storageclass.`));
