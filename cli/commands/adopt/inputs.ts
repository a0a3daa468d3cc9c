// Sorts what the files hold: Azure's disks, and the objects that were saved from a cluster.
import type { Claim } from "../../model/claim";
import { parseDisk, type ListedDisk } from "../../model/listed-disk";
import { qualifiedName, type Metadata } from "../../model/metadata";
import { claimKeyOf, diskIdOf, type Volume } from "../../model/volume";
import { LIST_COMMAND, unwrapped } from "../../read/disk-list";
import {
  documentsOfOutput,
  isOfKind,
  objectsIn,
  parseObject,
  withRemedy,
  type Found,
} from "../../read/files/objects";
import { savedClaim, savedNamespace, savedVolume } from "./saved";

export const SAVE_COMMAND = "kubectl get ns,pv,pvc -A -o yaml";
const USE_EITHER = `Use the whole output of ${LIST_COMMAND}, or of ${SAVE_COMMAND}`;

export interface Inputs {
  /** Undefined without a disk list. An empty one says that the disks are gone. */
  disks?: ListedDisk[];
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
  const ofKind = (kind: string): Found[] => found.filter((one) => isOfKind(one, kind));
  return withRemedy(`Use the whole output of ${SAVE_COMMAND}`, () => ({
    disks: disks.length > 0 || isEmptyList ? disks : undefined,
    volumes: ofKind("PersistentVolume").map((one) => parseObject(one, savedVolume)),
    claims: ofKind("PersistentVolumeClaim").map((one) => parseObject(one, savedClaim)),
    namespaces: ofKind("Namespace").map((one) => parseObject(one, savedNamespace).metadata),
  }));
}

/** All files as one, with each object once. */
export function joinInputs(files: Inputs[]): Inputs {
  const volumes = deduplicated(
    files.flatMap((file) => file.volumes),
    ({ metadata }) => `volume ${metadata.name}`,
    (saved) => `${diskIdOf(saved)} ${claimKeyOf(saved)}`,
  );
  const claims = deduplicated(
    files.flatMap((file) => file.claims),
    ({ metadata }) => `claim ${qualifiedName(metadata)}`,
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
