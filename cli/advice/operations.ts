// The commands that begin, finish and give up a repair or a migration.
import { shellWord } from "../../core/shell-word";
import type { ClaimName } from "../model/claim";
import type { Hold } from "../model/hold";
import { isUnderRepair, migrationOf } from "../model/marks";
import { targetFor } from "../model/target";
import { claimKeysIn, type Unfinished } from "../model/unfinished";
import { isReleased, isRetained, type Volume } from "../model/volume";
import { setApart } from "../output/print";
import { listed } from "../output/wording";
import {
  commandLine,
  inProse,
  jsonPatch,
  kubectl,
  pvZoneFix,
  type Command,
  type Connection,
  type Step,
} from "./command";

export const repairVolumes = (volumes: string[], ...flags: string[]): Command[] =>
  pvZoneFix("repair", "--apply", ...flags, volumes);

export const migrateClaims = (claims: ClaimName[], ...flags: string[]): Command[] =>
  pvZoneFix("migrate", claims.map(targetFor), ...flags);

export const migrationStatus = (): Command[] => pvZoneFix("migrate", "--status", "-A");

/** A hold says how it ends. Anybody who may write a policy may have written that, so it stays words. */
export function resumeCommand({ resume }: Hold): Command[] {
  const [, verb, ...words] = resume.split(" ");
  return pvZoneFix(verb === "repair" ? verb : "migrate", ...words);
}

/** Without a hold, only its journal says which way a migration goes, and a guess could begin another. */
export function stepsToFinish({ kind, namespace, volumes, hold }: Unfinished): Step[] {
  const advice = "Delete neither the claim nor a volume. If nothing is running it,";
  if (hold) return [`${advice} finish it:`, resumeCommand(hold)];
  if (kind === "repair") return [`${advice} finish it:`, repairVolumes(volumes)];
  return [
    `${advice} this prints how to finish it. Add the --journal-namespace that it had, if any:`,
    namespace ? pvZoneFix("migrate", "--status", "-n", namespace) : migrationStatus(),
  ];
}

/** What every command says of an operation that has not ended. */
export function describeUnfinished(unfinished: Unfinished): string {
  const { kind, volumes, hold } = unfinished;
  const what = listed(claimKeysIn(unfinished)) || listed(volumes);
  const pods = hold?.workload ? `the pods of ${hold.workload} that use it` : "its pods";
  const held = hold
    ? ` Its hold, the ValidatingAdmissionPolicy ${hold.name}, keeps ${pods} from being created.`
    : "";
  return `A ${kind} of ${what} is under way, or was interrupted.${held}`;
}

export const deleteJournal = (namespace: string, name: string): Command[] => [
  ["kubectl", "delete", "configmap", name, "-n", namespace],
];

export const deleteClaim = ({ namespace, name }: ClaimName): Command[] => [
  ["kubectl", "delete", "pvc", name, "-n", namespace, "--wait=false"],
];

/** It leaves the pods running. */
export const orphanStatefulSet = (namespace: string, name: string): Command[] => [
  ["kubectl", "delete", "statefulset", name, "-n", namespace, "--cascade=orphan"],
];

export const patchWebhooks = (name: string, operations: object[]): Command[] => [
  ["kubectl", "patch", "mutatingwebhookconfiguration", name, ...jsonPatch(operations)],
];

export const deleteLabelled = (kinds: string, namespace: string, selector: string): Command[] => [
  ["kubectl", "delete", kinds, "-n", namespace, "-l", selector],
];

/**
 * How kubectl must apply what `adopt` prints. A plain apply would record `volumeName` as applied,
 * and the workload's next apply, which lacks it, would then be refused for removing it.
 */
export const applyAdopted = (file: string): Command[] => [
  ["kubectl", "apply", "--server-side", "--field-manager=pv-zone-fix", "-f", file],
];

/** What to do with a split volume that has no claim to keep. */
export function remedyWithoutClaim(volume: Volume, connection: Connection): string {
  const { name } = volume.metadata;
  if (migrationOf(volume))
    return `A migration keeps it, and needs it as it is. See: ${inProse(migrationStatus(), connection)}`;
  if (isUnderRepair(volume))
    return `A repair of it is unfinished. Run: ${inProse(repairVolumes([name]), connection)}`;
  if (!isRetained(volume)) {
    return isReleased(volume)
      ? `Its reclaim policy is ${volume.spec.persistentVolumeReclaimPolicy}, so it is due to go, and needs no repair`
      : "Repair it once a claim is bound to it";
  }
  const [save, replace] = [
    [...kubectl("get", "pv", name, "-o", "yaml"), ...pvZoneFix("fix", "-")],
    [["kubectl", "replace", "--force", "-f", `${name}.yaml`]],
  ].map((commands) => commandLine(commands, connection));
  return `Repair it once a claim is bound to it, or merge it now: ${setApart(`${save} > ${shellWord(`${name}.yaml`)} && ${replace}`)}`;
}
