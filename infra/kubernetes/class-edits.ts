// Two edits of a StorageClass deploy, and yet do less than they seem to.
import type { StorageClass } from "@pulumi/kubernetes/storage/v1";
import type { Resource } from "@pulumi/pulumi";
import { warn } from "../pulumi/findings";
import { field } from "../../core";
import { shellWord } from "../../core/shell-word";
import { knownValue } from "../pulumi/inputs";
import type * as settings from "../settings";
import { byObjectName, type PriorState } from "../state/prior-state";
import { nameOf } from "../state/stored-resource";
import { TYPES } from "../state/types";
import type { ClusterClient, KubeObject } from "./client";

export const IS_DEFAULT = "storageclass.kubernetes.io/is-default-class";

type Cluster = () => Promise<ClusterClient>;

/** A class that is new in this run has no volume, and is the newest. */
export async function warnOfIneffectiveEdits(
  classes: { spec: settings.StorageClass; object: StorageClass }[],
  { prior, cluster }: { prior: PriorState; cluster: Cluster },
  parent: Resource,
): Promise<void> {
  const stored = prior.children(TYPES.storageClass, byObjectName);
  for (const { spec, object } of classes) {
    const before = stored.find((each) => nameOf(each) === spec.name);
    if (!before) continue;
    const becomesRetain =
      spec.reclaimPolicy === "Retain" && before.outputs.reclaimPolicy !== "Retain";
    const warnings = [
      becomesRetain && (await ofOlderVolumes(spec.name, cluster)),
      spec.default && (await ofNewerDefault(object, { own: stored.map(nameOf), cluster })),
    ];
    for (const warning of warnings) if (warning) warn(warning, parent);
  }
}

/** Undefined if the cluster cannot be asked. */
const listed = (cluster: Cluster, path: string): Promise<KubeObject[] | undefined> =>
  cluster()
    .then((client) => client.list(path))
    .catch(() => undefined);

/** A volume takes its reclaim policy from the class only when it is made. */
async function ofOlderVolumes(name: string, cluster: Cluster): Promise<string | undefined> {
  const onDelete = (await listed(cluster, "/api/v1/persistentvolumes"))
    ?.filter(({ spec }) => field(spec, "storageClassName") === name)
    .filter(({ spec }) => field(spec, "persistentVolumeReclaimPolicy") === "Delete")
    .map(({ metadata }) => metadata.name);
  if (onDelete?.length === 0) return undefined;
  return (
    `Retain holds only for new volumes of the class ${name}. Those that exist stay on Delete until you run: ` +
    `kubectl patch pv ${onDelete?.map(shellWord).join(" ") ?? "VOLUME"} -p '{"spec":{"persistentVolumeReclaimPolicy":"Retain"}}'`
  );
}

/** Of several default classes, Kubernetes takes the newest. */
async function ofNewerDefault(
  object: StorageClass,
  { own, cluster }: { own: string[]; cluster: Cluster },
): Promise<string | undefined> {
  const [name, created] = await Promise.all(
    [object.metadata.name, object.metadata.creationTimestamp].map((each) => knownValue(each)),
  );
  const newer = (await listed(cluster, "/apis/storage.k8s.io/v1/storageclasses"))
    ?.map(({ metadata }) => metadata)
    .filter((other) => other.annotations[IS_DEFAULT] === "true" && !own.includes(other.name))
    .filter((other) => created && String(other.creationTimestamp) > created)
    .map((other) => other.name);
  if (!newer?.length) return undefined;
  return (
    `default has no effect on the class ${name}, because Kubernetes takes the newest default class, and ${newer.join(", ")} is newer. ` +
    `Remove that one's annotation at its source, or run: kubectl annotate storageclass ${newer.map(shellWord).join(" ")} ${IS_DEFAULT}-`
  );
}
