import { connect, connectionFlags, type Api, type ClusterOptions } from "../cluster/api";
import { missingRights, type Right } from "../cluster/rights";
import { say, type ExitCode, type Format } from "../output";
import { repairEach } from "./batch";
import { Journals, OTHER_NAMESPACE } from "./journal";
import { report } from "./report";
import { Observer } from "./state";
import { everyCandidate, volumeMeantBy } from "./targets";

interface Options extends ClusterOptions {
  output: Format;
  all?: boolean;
  apply?: boolean;
  namespace?: string;
  journalNamespace: string;
  parallel: number;
  timeout: number;
}

/** Those without which a repair could not be finished. */
const repairRights = (namespace: string): Right[] => [
  { resource: "persistentvolumes", verbs: ["get", "list", "create", "patch", "delete"] },
  { resource: "persistentvolumeclaims", verbs: ["get"] },
  { group: "storage.k8s.io", resource: "volumeattachments", verbs: ["list"] },
  { resource: "configmaps", namespace, verbs: ["get", "list", "create", "update", "delete"] },
];

export async function repair(given: string[], options: Options): Promise<ExitCode> {
  if (given.length > 0 === !!options.all)
    throw new Error("give either the volumes' names or --all");
  const api = connect(options);
  await checkRights(api, options);
  const journals = new Journals(api, options.journalNamespace);
  const names = options.all ? await everyCandidate(api, journals, options.namespace) : [];
  const { namespace = api.namespace } = options;
  for (const name of given) names.push(await volumeMeantBy(name, { api, journals, namespace }));

  const run = {
    api,
    journals,
    observer: new Observer(api, journals),
    isSweep: !!options.all,
    timeoutSeconds: options.timeout,
    flags: connectionFlags(options),
  };
  return report(await repairEach([...new Set(names)], run, options), options.output);
}

async function checkRights(api: Api, { journalNamespace, apply }: Options): Promise<void> {
  const missing = await missingRights(api, repairRights(journalNamespace));
  if (missing.length === 0) return;
  const remedy = missing.some((right) => right.includes("configmaps"))
    ? `. ${OTHER_NAMESPACE}`
    : "";
  const message = `you lack the right to ${missing.join(", ")}. Ask the cluster's admin${remedy}`;
  if (apply) throw new Error(`${message}. Nothing was changed`);
  say(`--apply would be refused: ${message}.`);
}
