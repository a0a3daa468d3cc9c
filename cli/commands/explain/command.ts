import { remedyLines, type Connection, type Step } from "../../advice/command";
import { OF_PODS, type Snapshot } from "../../model/snapshot";
import { EXIT, printLines, say, type ExitCode } from "../../output/print";
import { isText, printResult, type Format } from "../../output/result";
import { inWords, namespaceOf, refuseBoth, targetsOf, type ScopeOptions } from "../../read/scope";
import { openSource, readSnapshot } from "../../read/snapshot";
import { requireNamespace, type Source, type SourceOptions } from "../../read/source";
import { explainPods, type Report } from "./explain";
import { reportLines } from "./text";

interface Options extends SourceOptions, ScopeOptions {
  output: Format;
  zoneLoss?: boolean;
}

export async function explain(given: string[], options: Options): Promise<ExitCode> {
  refuseBoth(given, options);
  const source = await openSource(options, OF_PODS);
  if (!source) return EXIT.failed;
  const namespace = namespaceOf(options, source.namespace);
  const targets = await targetsOf(source, given, namespace);
  const [only, ...more] = new Set(
    targets.length > 0 ? targets.map((each) => each.namespace) : [namespace],
  );
  const scope = more.length > 0 ? undefined : only;
  const snapshot = await readSnapshot(source, {
    resources: OF_PODS,
    namespace: scope,
    disks: options.disks,
  });
  await refuseEmptyScope(source, snapshot, namespaceOf(options));

  const report = explainPods(snapshot, { ...options, namespace, targets });
  print(report, scope, options);
  if (report.pods.length + report.unfinished.length > 0) return EXIT.found;
  return report.isComplete ? EXIT.clean : EXIT.failed;
}

async function refuseEmptyScope(
  source: Source,
  { objects }: Snapshot,
  namespace?: string,
): Promise<void> {
  if (source.dumpCommand && objects.pods.length === 0)
    say(`warning: the files hold no pod. Use ${source.dumpCommand}`);
  const all = [...objects.pods, ...objects.persistentvolumeclaims];
  if (namespace && !all.some(({ metadata }) => metadata.namespace === namespace))
    await requireNamespace(source, namespace);
}

function print(report: Report, scope: string | undefined, options: Options): void {
  const data = isText(options.output) ? {} : asData(report, options);
  printResult(options.output, data, () => printLines(reportLines(report, options)));
  for (const note of report.notes) say(`note: ${note}`);
  const { examined, pods, unfinished } = report;
  const operations =
    unfinished.length > 0 ? ` Unfinished repairs and migrations: ${unfinished.length}.` : "";
  say(
    `Pods with Azure disks${scope ? ` ${inWords(scope)}` : ""}: ${examined} examined, ${pods.length} with findings.${operations}`,
  );
}

function asData({ pods, unfinished, outages, notes }: Report, connection: Connection): object {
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
    ...(unfinished.length > 0 && {
      unfinished: unfinished.map((each) => ({ ...each, remedy: asText(each.remedy) })),
    }),
    ...(outages.length > 0 && {
      outages: outages.map((each) => ({ ...each, remedy: asText(each.remedy) })),
    }),
    ...(notes.length > 0 && { notes }),
  };
}
