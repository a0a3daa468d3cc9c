// The notes under a plan's table. Claims of one workload get the same words, which are printed once.
import { inProse, type Connection } from "../../advice/command";
import { orphanStatefulSet } from "../../advice/operations";
import { hasEnded, podsMounting } from "../../model/pod";
import { ordinalOf, type Controller, type Workloads } from "../../model/workload";
import { claimsIn, type Migration, type Move } from "./journal";

export function whatWillBeDown(migration: Migration, { pods, controllers }: Workloads): string[] {
  const { namespace, workload } = migration;
  const users = podsMounting(pods, claimsIn(migration));
  const [running, ended] = [users.filter((pod) => !hasEnded(pod)), users.filter(hasEnded)];
  const removed = ended.map(
    ({ metadata }) =>
      `The pod ${namespace}/${metadata.name} has ended, and will be deleted with its log.`,
  );
  if (running.length === 0) return removed;
  const owner = controllers.find(({ kind, metadata }) => `${kind}/${metadata.name}` === workload);
  const isOneOfMany = owner?.kind === "StatefulSet" && running.length < owner.spec.replicas;
  const count = running.length === 1 ? "its only pod is" : `all its ${running.length} pods are`;
  const what = isOneOfMany
    ? `one of its ${owner.spec.replicas} pods at a time is down, and the next only once that is Ready`
    : owner
      ? `${count} down meanwhile`
      : "each pod is down while its disks are copied";
  return [`${workload} in ${namespace}: ${what}.`, ...removed];
}

export function whatToChange(
  move: Move,
  { namespace }: Migration,
  { controllers }: Workloads,
  connection: Connection,
): string[] {
  const { metadata, spec } = move.claim;
  const set = controllers.find((each) => ordinalOf(each, metadata.name) !== undefined);
  const dropped = spec.volumeAttributesClassName
    ? [
        `The PVC ${namespace}/${metadata.name} will lose its VolumeAttributesClass ${spec.volumeAttributesClassName}, which could overrule the new class.`,
      ]
    : [];
  if (set)
    return [...(move.from === move.to ? [] : [templateNote(set, move, connection)]), ...dropped];
  const edits = [
    move.from !== move.to && `set storageClassName to ${move.to}`,
    move.size !== spec.resources.requests?.storage && `set its storage to ${move.size}`,
  ].filter(Boolean);
  const note = `Afterwards, in ${sourceOf(move.claim)}, for the PVC ${namespace}/${metadata.name}: ${[...edits, "remove any volumeName, selector or dataSource"].join(", ")}.`;
  return [note, NO_FORCE, ...dropped];
}

const NO_FORCE =
  "Until a PVC's manifest is changed, a sync fails on it as immutable. Do not force that sync: " +
  "Flux's force, Argo CD's Force=true and kubectl's --force replace the PVC with an empty one.";

function sourceOf({ metadata }: { metadata: { annotations?: Record<string, string> } }): string {
  const release = metadata.annotations?.["meta.helm.sh/release-name"];
  return release ? `the values of the Helm release ${release}` : "git or Helm";
}

function templateNote(set: Controller, { claim, to }: Move, connection: Connection): string {
  const { name, namespace } = set.metadata;
  const template = claim.metadata.name.slice(0, claim.metadata.name.lastIndexOf(`-${name}-`));
  return (
    `Afterwards, in ${sourceOf(set)}, set storageClassName to ${to} in the volumeClaimTemplate ${template} of ${name}, ` +
    "or a new replica gets the old class. That field is immutable, so just before you apply it, run this, " +
    `which leaves the pods running: ${inProse(orphanStatefulSet(namespace, name), connection)}`
  );
}
