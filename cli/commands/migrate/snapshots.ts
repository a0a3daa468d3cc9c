import { z } from "zod";
import { AZURE_DISK_DRIVER } from "../../../core";
import { MIGRATION, MIGRATION_PREFIX } from "../../model/marks";
import { metadata, texts } from "../../model/metadata";
import { parameter } from "../../model/storage-class";
import { create, type Write } from "../../operation/step";
import { setApart } from "../../output/print";
import { hasStatus, type Api } from "../../read/api";
import { inNamespace, named } from "../../read/paths";
import { SNAPSHOT_GROUP } from "./claims";
import type { Journals } from "./journal";

const API_VERSION = `${SNAPSHOT_GROUP}/v1`;
export const SNAPSHOT_CLASSES = `/apis/${API_VERSION}/volumesnapshotclasses`;
export const CONTENTS = `/apis/${API_VERSION}/volumesnapshotcontents`;
export const snapshotsPath = (namespace: string): string =>
  inNamespace(namespace, "volumesnapshots", `/apis/${API_VERSION}`);

/** Made on a cluster that has no class of its own, and removed with the last snapshot. */
export const OWN_CLASS = MIGRATION_PREFIX;

export const snapshot = z.object({
  metadata,
  status: z
    .object({
      readyToUse: z.boolean().optional(),
      restoreSize: z.coerce.string().optional(),
      boundVolumeSnapshotContentName: z.string().optional(),
      error: z.object({ message: z.string().default("") }).optional(),
    })
    .default({}),
});

export const content = z.object({
  metadata,
  spec: z.object({
    deletionPolicy: z.string(),
    volumeSnapshotClassName: z.string().optional(),
    source: z.object({ volumeHandle: z.string().optional() }),
  }),
});

export type Snapshot = z.output<typeof snapshot> & { content?: z.output<typeof content> };

export const snapshotClass = z.object({
  metadata,
  driver: z.string(),
  parameters: texts.optional(),
});

/** With one of these a snapshot goes elsewhere, or cannot be restored to every kind of disk. */
const UNSUPPORTED_PARAMETERS = ["location", "subscriptionid", "instantaccessdurationminutes"];
const IS_DEFAULT = "snapshot.storage.kubernetes.io/is-default-class";

/** The cluster's own class comes first: it has the tags and the network rules that Azure Policy may demand. */
export async function chooseSnapshotClass(api: Api): Promise<string> {
  const classes = await api.list(SNAPSHOT_CLASSES, snapshotClass).catch((cause: unknown) => {
    if (!hasStatus(cause, 404)) throw cause;
    const remedy =
      "az aks update --enable-snapshot-controller --name CLUSTER --resource-group GROUP";
    throw new Error(`the cluster has no snapshot controller. Turn it on: ${setApart(remedy)}`, {
      cause,
    });
  });
  const fit = classes.filter(
    ({ driver, parameters }) =>
      driver === AZURE_DISK_DRIVER && !parameter(parameters, ...UNSUPPORTED_PARAMETERS),
  );
  const chosen =
    fit.find(({ metadata }) => metadata.annotations?.[IS_DEFAULT] === "true") ?? fit[0];
  return chosen?.metadata.name ?? OWN_CLASS;
}

export const creatingOwnClass = (): Write =>
  create("created a snapshot class", SNAPSHOT_CLASSES, {
    apiVersion: API_VERSION,
    kind: "VolumeSnapshotClass",
    metadata: { name: OWN_CLASS },
    driver: AZURE_DISK_DRIVER,
    deletionPolicy: "Delete",
    parameters: { incremental: "true" },
  });

/** The snapshotter needs a snapshot's class in order to delete it. */
export async function removeOwnClassIfUnused(api: Api, journals: Journals): Promise<void> {
  const path = named(SNAPSHOT_CLASSES, OWN_CLASS);
  if (!(await api.find(path, snapshotClass)) || (await journals.list()).length > 0) return;
  const contents = await api.list(CONTENTS, content);
  if (contents.some(({ spec }) => spec.volumeSnapshotClassName === OWN_CLASS)) return;
  await api.send("DELETE", path).catch((error: unknown) => {
    if (!hasStatus(error, 404)) throw error;
  });
}

interface NewSnapshot {
  name: string;
  namespace: string;
  claim: string;
  className: string;
  journal: string;
}

export const takingSnapshot = ({
  name,
  namespace,
  claim,
  className,
  journal,
}: NewSnapshot): Write =>
  create(`took the snapshot ${name}`, snapshotsPath(namespace), {
    apiVersion: API_VERSION,
    kind: "VolumeSnapshot",
    metadata: { name, labels: { [MIGRATION]: journal } },
    spec: { volumeSnapshotClassName: className, source: { persistentVolumeClaimName: claim } },
  });
