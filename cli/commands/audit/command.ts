import { inProse, stepLines, type Connection } from "../../advice/command";
import { repairVolumes } from "../../advice/operations";
import type { Claim } from "../../model/claim";
import { Disks } from "../../model/disk";
import { keyOf, qualifiedName } from "../../model/metadata";
import { KINDS, noObjects, OF_DISKS, type Resource, type Snapshot } from "../../model/snapshot";
import { isInScope } from "../../model/target";
import { isRetained } from "../../model/volume";
import { isTemporary, type Unfinished } from "../../model/unfinished";
import { EXIT, linesOfProse, say, sayLines, type ExitCode } from "../../output/print";
import type { Format } from "../../output/result";
import { namespaceOf, volumeFilter, type ScopeOptions } from "../../read/scope";
import { openSource, readSnapshot } from "../../read/snapshot";
import { requireNamespace, type Source, type SourceOptions } from "../../read/source";
import { Cluster } from "../../scheduling/cluster";
import { assess, type Assessed, type Risk } from "./assess";
import { NEXT_STEPS, stepsForAll } from "./next-steps";
import { byRisk, printDisks, totalsOf } from "./report";

interface Options extends SourceOptions, ScopeOptions {
  output: Format;
  failOn?: Risk[];
}

interface Findings {
  assessed: Assessed[];
  /** Claims that name a volume which was not among the objects. */
  withoutVolume: Claim[];
  /** Operations whose volume does not exist at the moment. */
  withoutDisk: Unfinished[];
}

export async function audit(targets: string[], options: Options): Promise<ExitCode> {
  const source = await openSource(options, OF_DISKS);
  if (!source) return EXIT.failed;
  const namespace = namespaceOf(options);
  const snapshot = await readSnapshot(source, {
    resources: OF_DISKS,
    namespace,
    disks: options.disks,
  });
  const gaps = gapsIn(snapshot, source);
  const disks = new Disks(snapshot);
  const isChosen = await volumeFilter(source, targets, { ...options, disks });
  const areClaimsKnown = !gaps.has("persistentvolumeclaims");
  const assessed = disks
    .all()
    .filter(({ volumes }) => volumes.some(isChosen))
    .map((disk) => assess(disk, areClaimsKnown))
    .sort((one, other) => compare(one.disk.claimKey ?? "", other.disk.claimKey ?? ""));
  const isWhole = targets.length === 0 && options.selector === undefined;
  const findings = {
    assessed,
    ...beyondDisks(disks, assessed, isWhole ? { namespace } : undefined),
  };
  if (assessed.length === 0) await refuseEmptyScope(source, disks, { namespace, isWhole });

  printDisks(assessed, options.output);
  for (const note of [...gaps.values(), ...notesOn(findings, options)]) say(`note: ${note}`);
  say(totalsOf(assessed, namespace));
  await printSteps(findings, { source, snapshot, namespace }, options);
  return exitCodeOf(findings, options.failOn, !gaps.has("validatingadmissionpolicies"));
}

/** data-db-2 comes before data-db-10. */
const { compare } = new Intl.Collator("en", { numeric: true });

const EFFECTS: Partial<Record<Resource, string>> = {
  storageclasses: "the SKU of an in-tree volume may not show",
  validatingadmissionpolicies: "a hold of repair or migrate does not show",
};

/** By kind: what could not be read. */
function gapsIn({ objects, forbidden }: Snapshot, { dumpCommand }: Source): Map<Resource, string> {
  if (!dumpCommand) {
    return new Map(
      forbidden.map((resource) => [
        resource,
        `it is forbidden to list ${resource}, so ${EFFECTS[resource] ?? "some risks stay unknown"}. Ask the cluster's admin for that right`,
      ]),
    );
  }
  // kubectl's output does not show whether a kind was left out, or has no objects.
  const lackOf = (resource: Resource): string =>
    `the files hold no ${KINDS[resource].kind}. Use the output of ${dumpCommand}`;
  if (objects.persistentvolumes.length === 0) throw new Error(lackOf("persistentvolumes"));
  const lacking = (["persistentvolumeclaims", "nodes"] as const).filter(
    (each) => objects[each].length === 0,
  );
  return new Map(lacking.map((resource) => [resource, lackOf(resource)]));
}

function beyondDisks(
  disks: Disks,
  assessed: Assessed[],
  scope?: { namespace?: string },
): Omit<Findings, "assessed"> {
  if (!scope) return { withoutVolume: [], withoutDisk: [] };
  const told = new Set(assessed.map(({ disk }) => disk.unfinished));
  return {
    withoutVolume: [...disks.claims.values()].filter(
      ({ metadata, spec }) =>
        isInScope(scope.namespace, metadata) &&
        spec.volumeName &&
        !disks.volumes.has(spec.volumeName),
    ),
    withoutDisk: disks.unfinished.filter(
      (each) => isInScope(scope.namespace, each) && !told.has(each),
    ),
  };
}

async function refuseEmptyScope(
  source: Source,
  { claims }: Disks,
  { namespace, isWhole }: { namespace?: string; isWhole: boolean },
): Promise<void> {
  if (!isWhole)
    throw new Error("what you have named has no Azure disk, so there is nothing to judge");
  if (namespace && ![...claims.values()].some(({ metadata }) => metadata.namespace === namespace))
    await requireNamespace(source, namespace);
}

function notesOn({ assessed, withoutVolume }: Findings, connection: Connection): string[] {
  const ofClaims = withoutVolume.map(({ metadata, spec: { volumeName = "" }, status }) => {
    const fact = `the claim ${qualifiedName(metadata)} (${status.phase ?? "no phase"}) names the volume ${volumeName}, which was not found`;
    return `${fact}. If a repair was interrupted, finish it: ${inProse(repairVolumes([volumeName]), connection)}`;
  });
  const ofTwins = assessed.flatMap(({ disk: { volume, volumes } }) =>
    volumes
      .slice(1)
      .filter((other) => !isTemporary(other))
      .map(
        (other) =>
          `the volume ${keyOf(other)} names the same disk as ${keyOf(volume)}. Only one of them may have a claim${isRetained(other) ? "" : ", and on Delete it would take the disk along"}. Keep both on Retain`,
      ),
  );
  return [...ofClaims, ...ofTwins];
}

async function printSteps(
  { assessed, withoutDisk }: Findings,
  { source, snapshot, namespace }: { source: Source; snapshot: Snapshot; namespace?: string },
  connection: Connection,
): Promise<void> {
  const risks = byRisk(assessed);
  // Only the steps that bind a claim need the pods, and a cluster has many.
  const needsPods = risks.some(([risk]) => risk === "unclaimed");
  const cluster = new Cluster(
    needsPods ? await withPods(snapshot, source, namespace) : { ...snapshot, objects: noObjects() },
  );
  const sections = risks.map(([risk, affected]) => ({
    risk,
    steps: NEXT_STEPS[risk](affected, { namespace, cluster }),
  }));
  if (withoutDisk.length > 0) sections.push({ risk: "held", steps: stepsForAll(withoutDisk) });
  for (const {
    risk,
    steps: [first, ...rest],
  } of sections)
    sayLines(["", ...linesOfProse(`${risk}: ${String(first)}`), ...stepLines(rest, connection)]);
}

async function withPods(snapshot: Snapshot, source: Source, namespace?: string): Promise<Snapshot> {
  const pods = (await source.list("pods", { namespace })) ?? [];
  const omitted: Resource[] = pods.length > 0 ? [] : ["pods"];
  return { ...snapshot, omitted, objects: { ...snapshot.objects, pods } };
}

/** A script that asks before a deletion must not get 0 while a risk is undecided. */
function exitCodeOf(
  { assessed, withoutVolume, withoutDisk }: Findings,
  failOn: readonly Risk[] | undefined,
  areHoldsKnown: boolean,
): ExitCode {
  const counts = (risk: Risk): boolean => failOn?.includes(risk) ?? true;
  if (
    assessed.some(({ risks }) => risks.some(counts)) ||
    (withoutDisk.length > 0 && counts("held"))
  )
    return EXIT.found;
  const isUndecided = assessed.some(({ undecided }) => undecided.some(counts));
  // Nearly every hold shows by its marks too, so only who asks for `held` is told that one may not.
  const mayMissHold = !areHoldsKnown && failOn?.includes("held");
  return isUndecided || mayMissHold || withoutVolume.length > 0 ? EXIT.failed : EXIT.clean;
}
