import { EXIT, printLines, say, type ExitCode } from "../../output/print";
import { printResult, type Format } from "../../output/result";
import { explainPods, type Report } from "./explain";
import { remedyLines, type Step } from "./finding";
import type { Snapshot } from "../../model/kinds";
import { readFiles } from "../../read/dump";
import { namespacesIn } from "./targets";
import { reportLines } from "./text";
import { DUMP_COMMAND } from "./unchecked";

interface Options {
  output: Format;
  kubeconfig?: string;
  context?: string;
  namespace?: string;
  allNamespaces?: boolean;
  selector?: string;
  filename?: string[];
  zoneLoss?: boolean;
}

export async function explain(targets: string[], options: Options): Promise<ExitCode> {
  const { snapshot, namespace } = await read(targets, options);
  if (!snapshot) return EXIT.failed;
  const { selector, zoneLoss } = options;
  const report = explainPods(snapshot, { namespace, targets, selector, zoneLoss });

  const connection = connectionOf(options);
  const data = options.output === "table" ? {} : asData(report, connection);
  printResult(options.output, data, () => printLines(reportLines(report, connection)));
  for (const note of report.notes) say(`note: ${note}`);
  const [only, ...more] = namespacesIn(targets, namespace);
  const scope = only === undefined || more.length > 0 ? "" : ` in the namespace ${only}`;
  say(
    `Pods with Azure disks${scope}: ${report.examined} examined, ${report.pods.length} with findings.`,
  );
  if (report.pods.length > 0) return EXIT.found;
  return report.isComplete ? EXIT.clean : EXIT.failed;
}

async function read(
  targets: string[],
  options: Options,
): Promise<{ snapshot?: Snapshot; namespace?: string }> {
  const given = options.allNamespaces ? undefined : options.namespace || undefined;
  if (options.filename) {
    const snapshot = await readFiles(options.filename);
    if (snapshot?.objects.pods.length === 0)
      say(`warning: the files hold no pod. Use ${DUMP_COMMAND}`);
    return { snapshot, namespace: given };
  }
  const { connect } = await import("../../read/api.js");
  const { readCluster } = await import("../../read/cluster.js");
  const api = connect(options);
  const namespace = options.allNamespaces ? undefined : (given ?? api.namespace);
  const [only, ...more] = namespacesIn(targets, namespace);
  return { snapshot: await readCluster(api, more.length > 0 ? undefined : only), namespace };
}

const connectionOf = ({ kubeconfig, context }: Options): string[] => [
  ...(kubeconfig ? ["--kubeconfig", kubeconfig] : []),
  ...(context ? ["--context", context] : []),
];

function asData({ pods, outages, notes }: Report, connection: string[]): object {
  const asText = (remedy: Step[]): string => remedyLines(remedy, connection).join("\n");
  return {
    pods: pods.map((pod) => ({
      ...pod,
      findings: pod.findings.map(
        ({ cause, volumes, message, remedy, zones, unexplained, dataAtRisk, outage }) => ({
          cause,
          volumes,
          message,
          remedy: asText(remedy),
          zones,
          unexplained,
          dataAtRisk,
          outage,
        }),
      ),
    })),
    ...(outages.length > 0 && {
      outages: outages.map((each) => ({ ...each, remedy: asText(each.remedy) })),
    }),
    ...(notes.length > 0 && { notes }),
  };
}
