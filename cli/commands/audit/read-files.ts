import { isCoreKind, parseObject, readObjects, type Found } from "../../read/files/objects";
import { claim, node, volume, type Claim, type Node, type Objects, type Volume } from "./objects";

const DUMP_COMMAND = "kubectl get pv,pvc,nodes -A -o json";

function parse(found: Found): { volume?: Volume; claim?: Claim; node?: Node }[] {
  if (isCoreKind(found, "PersistentVolume")) return [{ volume: parseObject(found, volume) }];
  if (isCoreKind(found, "PersistentVolumeClaim")) return [{ claim: parseObject(found, claim) }];
  if (isCoreKind(found, "Node")) return [{ node: parseObject(found, node) }];
  // It may have been a volume, and an all-clear would then be false.
  if (typeof found.kind !== "string") throw new Error("it holds something that has no kind");
  return [];
}

/** Undefined if a file could not be read, which has then been reported. */
export async function readFiles(paths: string[]): Promise<Objects | undefined> {
  const found = await readObjects(paths, DUMP_COMMAND, parse);
  if (!found) return undefined;
  const volumes = found.flatMap((one) => one.volume ?? []);
  const claims = found.flatMap((one) => one.claim ?? []);
  const nodes = found.flatMap((one) => one.node ?? []);
  // kubectl's output does not show whether a kind was left out, or has no objects.
  if (volumes.length === 0) {
    throw new Error(`the files hold no PersistentVolume. Use the output of ${DUMP_COMMAND}`);
  }
  const lacking = Object.entries({ PersistentVolumeClaim: claims, Node: nodes })
    .filter(([, objects]) => objects.length === 0)
    .map(([kind]) => `the files hold no ${kind}. Use the output of ${DUMP_COMMAND}`);
  return { volumes, claims: claims.length > 0 ? claims : undefined, nodes, gaps: lacking };
}
