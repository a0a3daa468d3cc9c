import { decideMerge, SKIP_ANNOTATION, termsOf } from "../../../core";
import { commandLine, inProse, kubectl, pvZoneFix, type Connection } from "../../advice/command";
import { remedyWithoutClaim, repairVolumes } from "../../advice/operations";
import { Disks } from "../../model/disk";
import { getOrCreate } from "../../model/get-or-create";
import { isUnderRepair } from "../../model/marks";
import { claimKeysOf } from "../../model/pod";
import type { Resource } from "../../model/snapshot";
import { claimKeyOf, isAzureDisk, isReleased, type Volume } from "../../model/volume";
import { EXIT, printTable, say, setApart, type ExitCode } from "../../output/print";
import { printResult, type Format } from "../../output/result";
import { inWords, namespaceOf, volumeFilter, type ScopeOptions } from "../../read/scope";
import { openSource, readSnapshot } from "../../read/snapshot";
import { lackOfRight, requireNamespace, type Source, type SourceOptions } from "../../read/source";

interface Options extends SourceOptions, ScopeOptions {
  output: Format;
}

interface Row {
  name: string;
  verdict: string;
  reason: string;
  phase?: string;
  /** Not for a Released volume: its claim was deleted. */
  claim?: string;
  /** For an Azure disk with several terms. Null when pods may not be listed. */
  pendingPods?: string[] | null;
  /** Where `repair` alone does not merge the terms. */
  remedy?: string;
}

const onProgress = (resource: Resource, count: number): void =>
  say(`Read ${count} ${resource.replace(/^persistent(?=volumes)/, "")} so far`);

export async function scan(targets: string[], options: Options): Promise<ExitCode> {
  const source = await openSource({ ...options, onProgress }, [
    "persistentvolumes",
    "persistentvolumeclaims",
    "pods",
  ]);
  if (!source) return EXIT.failed;
  const namespace = namespaceOf(options);
  const volumes = (await chosenVolumes(source, targets, options)).map((each) =>
    rowFor(each, options),
  );
  if (namespace && volumes.length === 0) await requireNamespace(source, namespace);
  const suspects = volumes.filter(({ pendingPods }) => pendingPods);
  await addPendingPods(source, suspects, namespace);
  const split = suspects.filter(({ verdict }) => verdict === "split");
  const found = suspects.filter((row) => row.verdict === "split" || row.pendingPods?.length);

  printResult(options.output, { volumes }, () =>
    printTable(["NAME", "CLAIM", "PENDING PODS", "REASON"], found.map(cellsOf)),
  );
  say(
    `${split.length} of ${volumes.length} volumes${namespace ? ` ${inWords(namespace)}` : ""} are split.`,
  );
  if (found.length > split.length)
    say(`${found.length - split.length} more have several terms and a pod without a node.`);
  const explain = pvZoneFix("explain", ...(namespace ? ["-n", namespace] : ["-A"]));
  say(`To see why a pod with a disk does not run: ${inProse(explain, options)}`);
  return found.length > 0 ? EXIT.found : EXIT.clean;
}

const cellsOf = ({ name, claim, phase, pendingPods, reason, remedy }: Row): string[] => [
  name,
  claim ?? (phase ? `<${phase}>` : ""),
  pendingPods?.join() ?? "<unknown>",
  remedy ? `${reason}. ${remedy}` : reason,
];

/** A live volume names its claim, so the claims are read only where they are asked for. */
async function chosenVolumes(
  source: Source,
  targets: string[],
  options: Options,
): Promise<Volume[]> {
  const needsClaims = targets.length > 0 || options.selector !== undefined || !!source.dumpCommand;
  const resources: Resource[] = needsClaims
    ? ["persistentvolumes", "persistentvolumeclaims"]
    : ["persistentvolumes"];
  const disks = new Disks(
    await readSnapshot(source, { resources, namespace: namespaceOf(options) }),
  );
  if (source.dumpCommand && disks.volumes.size === 0)
    throw new Error(`the files hold no PersistentVolume. Use the output of ${source.dumpCommand}`);
  return [...disks.volumes.values()].filter(
    await volumeFilter(source, targets, { ...options, disks }),
  );
}

function rowFor(item: Volume, connection: Connection): Row {
  const { verdict, reason } = decideMerge(item);
  const claim = isReleased(item) ? undefined : claimKeyOf(item);
  const row = { name: item.metadata.name, verdict, reason, phase: item.status.phase, claim };
  if (verdict === "split")
    return {
      ...row,
      pendingPods: [],
      remedy:
        isReleased(item) || isUnderRepair(item) ? remedyWithoutClaim(item, connection) : undefined,
    };
  const terms = termsOf(item);
  const hasSeveralTerms = Array.isArray(terms) && terms.length > 1;
  return isAzureDisk(item) && hasSeveralTerms
    ? { ...row, pendingPods: [], remedy: remedyForSkipped(item, connection) }
    : row;
}

/** For a volume that the rule leaves alone. */
function remedyForSkipped({ metadata: { name }, spec }: Volume, connection: Connection): string {
  return decideMerge({ spec }).verdict === "split"
    ? `To merge it: ${setApart([kubectl("annotate", "pv", name, `${SKIP_ANNOTATION}-`), repairVolumes([name])].map((each) => commandLine(each, connection)).join(" && "))}`
    : "Karpenter before 1.12.1 reads only the first term, and the scheduler all. Let the pod " +
        "use the first term's zone, or start a node for it by running a pod without a disk in its zone";
}

async function addPendingPods(source: Source, rows: Row[], namespace?: string): Promise<void> {
  if (!rows.some(({ claim }) => claim)) return;
  // A Pending pod that has a node waits for something other than its volume's terms.
  const pods = await source.list("pods", {
    namespace,
    fieldSelector: "status.phase=Pending,spec.nodeName=",
  });
  if (!pods) say(`Pending pods are not shown: ${lackOfRight("pods", namespace).message}`);
  const byClaim = new Map<string, Set<string>>();
  const pending = (pods ?? []).filter(
    ({ spec, status }) => status.phase === "Pending" && !spec.nodeName,
  );
  for (const pod of pending) {
    for (const claim of claimKeysOf(pod))
      getOrCreate(byClaim, claim, () => new Set()).add(pod.metadata.name);
  }
  const waitingFor = ({ claim }: Row): string[] => [...(byClaim.get(claim ?? "") ?? [])];
  for (const row of rows) row.pendingPods = pods ? waitingFor(row) : null;
}
