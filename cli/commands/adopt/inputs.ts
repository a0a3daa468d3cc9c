// Sorts what the files hold: Azure's disks, and the objects that were saved from a cluster.
import { field } from "../../../core";
import { diskIdOf, nameOf } from "../../model/azure-disk";
import {
  documentsOfOutput,
  isCoreKind,
  objectsIn,
  parseObject,
  withRemedy,
} from "../../read/files/objects";
import type { Found } from "../../read/files/objects";
import { parseDisk, type Disk } from "../../model/listed-disk";
import { savedClaim, savedNamespace, savedVolume } from "./saved";
import type { Claim, Metadata, Volume } from "./saved";

const LIST_COMMAND = "az disk list --resource-group GROUP -o json";
export const SAVE_COMMAND = "kubectl get ns,pv,pvc -A -o yaml";
const USE_EITHER = `Use the whole output of ${LIST_COMMAND}, or of ${SAVE_COMMAND}`;

export interface Inputs {
  /** Undefined without a disk list. An empty one says that the disks are gone. */
  disks?: Disk[];
  volumes: Volume[];
  claims: Claim[];
  namespaces: Metadata[];
}

export function readInputs(text: string): Inputs {
  const documents = withRemedy(USE_EITHER, () => documentsOfOutput(text).map(unwrapped));
  const found = withRemedy(`Use the whole output of ${SAVE_COMMAND}`, () => objectsIn(documents));
  const isEmptyList = found.length === 0;
  if (isEmptyList && !documents.every(Array.isArray)) {
    throw new Error(
      `its list is empty. Check kubectl's context, and use the output of ${SAVE_COMMAND}`,
    );
  }
  const listed = found.filter(({ kind }) => !kind).map(({ object }) => object);
  const disks = withRemedy(`Use the whole output of ${LIST_COMMAND}`, () => listed.map(parseDisk));
  const ofKind = (kind: string): Found[] => found.filter((one) => isCoreKind(one, kind));
  return withRemedy(`Use the whole output of ${SAVE_COMMAND}`, () => ({
    disks: disks.length > 0 || isEmptyList ? disks : undefined,
    volumes: ofKind("PersistentVolume").map((one) => parseObject(one, savedVolume)),
    claims: ofKind("PersistentVolumeClaim").map((one) => parseObject(one, savedClaim)),
    namespaces: ofKind("Namespace").map((one) => parseObject(one, savedNamespace).metadata),
  }));
}

/** Azure's REST API and PowerShell's ConvertTo-Json wrap a list in `value`. */
function unwrapped(document: unknown): unknown {
  if (field(document, "nextLink")) throw new Error("it is one page of a longer list");
  return field(document, "kind") ? document : (field(document, "value") ?? document);
}

/** All files as one, with each object once. */
export function joinInputs(files: Inputs[]): Inputs {
  const volumes = deduplicated(
    files.flatMap((file) => file.volumes),
    ({ metadata }) => `volume ${metadata.name}`,
    ({ spec }) => `${diskIdOf(spec)} ${spec.claimRef && nameOf(spec.claimRef)}`,
  );
  const claims = deduplicated(
    files.flatMap((file) => file.claims),
    ({ metadata }) => `claim ${nameOf(metadata)}`,
    ({ spec }) => spec.volumeName,
  );
  const hasList = files.some(({ disks }) => disks);
  if (!hasList && volumes.length + claims.length === 0) {
    throw new Error(`the files hold no disk, PersistentVolume or claim. ${USE_EITHER}`);
  }
  return {
    disks: hasList ? files.flatMap(({ disks = [] }) => disks) : undefined,
    volumes,
    claims,
    namespaces: files.flatMap((file) => file.namespaces),
  };
}

/** A backup has each object twice. Two saves that differ in a binding do not show which is current. */
function deduplicated<T>(
  objects: T[],
  keyOf: (object: T) => string,
  bindingOf: (object: T) => unknown,
): T[] {
  return [...Map.groupBy(objects, keyOf)].flatMap(([key, same]) => {
    if (new Set(same.map(bindingOf)).size === 1) return same.slice(-1);
    throw new Error(
      `the files have the ${key} twice, bound differently. Give only the newest save`,
    );
  });
}
