import { decideMerge, SKIP_ANNOTATION, termsOf } from "../../../core";
import { shellWord } from "../../../core/shell-word";
import { connect, connectionFlags, hasStatus, type Api, type ClusterOptions } from "../../read/api";
import { isAzureDisk } from "../../model/disk-traits";
import { claimOf, inNamespace, volume, VOLUMES, type Volume } from "../../model/objects";
import { claimKeysOf, pod } from "../../model/pod";
import { isReleased, remedyWithoutClaim } from "../../advice/released";
import { EXIT, printTable, say, type ExitCode } from "../../output/print";
import { printResult, type Format } from "../../output/result";

interface Options extends ClusterOptions {
  output: Format;
  namespace?: string;
  allNamespaces?: boolean;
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

export async function scan(options: Options): Promise<ExitCode> {
  const api = connect(options);
  const namespace = options.allNamespaces ? undefined : options.namespace;
  const flags = connectionFlags(options);
  const volumes = await readVolumes(api, flags, namespace);
  const suspects = volumes.filter(({ pendingPods }) => pendingPods);
  await addPendingPods(api, suspects, namespace);
  const split = suspects.filter(({ verdict }) => verdict === "split");
  const found = suspects.filter((row) => row.verdict === "split" || row.pendingPods?.length);

  printResult(options.output, { volumes }, () =>
    printTable(["NAME", "CLAIM", "PENDING PODS", "REASON"], found.map(cellsOf)),
  );
  say(`${split.length} of ${volumes.length} volumes are split.`);
  if (found.length > split.length)
    say(`${found.length - split.length} more have several terms and a pod without a node.`);
  const scope = namespace ? `-n ${shellWord(namespace)}` : "-A";
  say(`To see why a pod with a disk does not run: pv-zone-fix explain ${scope}${flags}`);
  return found.length > 0 ? EXIT.found : EXIT.clean;
}

const cellsOf = ({ name, claim, phase, pendingPods, reason, remedy }: Row): string[] => [
  name,
  claim ?? (phase ? `<${phase}>` : ""),
  pendingPods?.join() ?? "<unknown>",
  remedy ? `${reason}. ${remedy}` : reason,
];

async function readVolumes(api: Api, flags: string, namespace?: string): Promise<Row[]> {
  const rows = new Map<string, Row>();
  let count = 0;
  for await (const page of api.pages(VOLUMES, volume)) {
    if (count > 0) say(`Read ${count} volumes so far`);
    count += page.length;
    for (const item of page) {
      if (namespace && item.spec.claimRef?.namespace !== namespace) continue;
      rows.set(item.metadata.name, rowFor(item, flags));
    }
  }
  return [...rows.values()];
}

function rowFor(item: Volume, flags: string): Row {
  const { verdict, reason } = decideMerge(item);
  const claim = isReleased(item) ? undefined : claimOf(item);
  const row = { name: item.metadata.name, verdict, reason, phase: item.status.phase, claim };
  if (verdict === "split")
    return {
      ...row,
      pendingPods: [],
      remedy: isReleased(item) ? remedyWithoutClaim(item, flags) : undefined,
    };
  const terms = termsOf(item);
  const hasSeveralTerms = Array.isArray(terms) && terms.length > 1;
  return isAzureDisk(item) && hasSeveralTerms
    ? { ...row, pendingPods: [], remedy: remedyForSkipped(item, flags) }
    : row;
}

/** For a volume that the rule leaves alone. */
function remedyForSkipped({ metadata: { name }, spec }: Volume, flags: string): string {
  return decideMerge({ spec }).verdict === "split"
    ? `To merge it: kubectl${flags} annotate pv ${name} ${SKIP_ANNOTATION}- && pv-zone-fix${flags} repair --apply ${name}`
    : "Karpenter before 1.12.1 reads only the first term, and the scheduler all. Let the pod " +
        "use the first term's zone, or start a node for it by running a pod without a disk in its zone";
}

async function addPendingPods(api: Api, rows: Row[], namespace?: string): Promise<void> {
  if (!rows.some(({ claim }) => claim)) return;
  try {
    const byClaim = await podsWithoutNode(api, namespace);
    for (const row of rows) row.pendingPods = [...(byClaim.get(row.claim ?? "") ?? [])];
  } catch (error) {
    if (!hasStatus(error, 403)) throw error;
    say(`Pending pods are not shown: ${error.message}`);
    for (const row of rows) row.pendingPods = null;
  }
}

/** By claim. A Pending pod that has a node waits for something other than its volume's terms. */
async function podsWithoutNode(api: Api, namespace?: string): Promise<Map<string, Set<string>>> {
  const path = namespace ? inNamespace(namespace, "pods") : "/api/v1/pods";
  const pods = await api.list(path, pod, { fieldSelector: "status.phase=Pending,spec.nodeName=" });
  const byClaim = new Map<string, Set<string>>();
  for (const waiting of pods) {
    for (const claim of claimKeysOf(waiting))
      byClaim.set(claim, (byClaim.get(claim) ?? new Set()).add(waiting.metadata.name));
  }
  return byClaim;
}
