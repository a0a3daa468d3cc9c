import { explainPods, type Report } from "./explain";
import { remedyLines } from "./finding";
import type { Snapshot } from "./objects";
import { DUMP_COMMAND, readFiles } from "./read-files";
import { EXIT, printJson, printLines, say, type ExitCode, type Format } from "../output";

interface Options {
  output: Format;
  kubeconfig?: string;
  context?: string;
  namespace?: string;
  allNamespaces?: boolean;
  filename?: string[];
  zoneLoss?: boolean;
}

export async function explain(name: string | undefined, options: Options): Promise<ExitCode> {
  const { snapshot, namespace } = await read(options);
  if (!snapshot) return EXIT.failed;
  const pod = name?.replace(/^(pods?|po)\//, "");
  const report = explainPods(snapshot, { namespace, pod, zoneLoss: options.zoneLoss });

  (options.output === "json" ? printAsJson : printAsText)(report, connectionOf(options));
  for (const note of report.notes) say(`note: ${note}`);
  const scope = namespace === undefined ? "" : ` in the namespace ${namespace}`;
  say(
    `Pods with Azure disks${scope}: ${report.examined} examined, ${report.pods.length} with findings.`,
  );
  if (report.pods.length > 0) return EXIT.found;
  return report.isComplete ? EXIT.clean : EXIT.failed;
}

async function read(options: Options): Promise<{ snapshot?: Snapshot; namespace?: string }> {
  const given = options.allNamespaces ? undefined : options.namespace || undefined;
  if (options.filename) {
    const snapshot = await readFiles(options.filename);
    if (snapshot?.objects.pods.length === 0)
      say(`warning: the files hold no pod. Use ${DUMP_COMMAND}`);
    return { snapshot, namespace: given };
  }
  const { connect } = await import("../cluster/api.js");
  const { readCluster } = await import("./read-cluster.js");
  const api = connect(options);
  const namespace = options.allNamespaces ? undefined : (given ?? api.namespace);
  return { snapshot: await readCluster(api, namespace), namespace };
}

const connectionOf = ({ kubeconfig, context }: Options): string[] => [
  ...(kubeconfig ? ["--kubeconfig", kubeconfig] : []),
  ...(context ? ["--context", context] : []),
];

function printAsJson({ pods, notes }: Report, connection: string[]): void {
  printJson({
    pods: pods.map((pod) => ({
      ...pod,
      findings: pod.findings.map((finding) => ({
        ...finding,
        remedy: remedyLines(finding.remedy, connection).join("\n"),
      })),
    })),
    ...(notes.length > 0 && { notes }),
  });
}

function printAsText({ pods }: Report, connection: string[]): void {
  printLines(
    pods.flatMap(({ namespace, name, findings }) =>
      findings.flatMap(({ cause, message, remedy }) => [
        `${namespace}/${name}: ${cause}`,
        ...[message, ...remedyLines(remedy, connection)].map((line) => `  ${line}`),
        "",
      ]),
    ),
  );
}
