// For each risk, what it means and what to do. No step deletes a disk.
import { pvZoneFix, type Step } from "../../advice/command";
import { mergeRemedies } from "../../advice/merge-remedies";
import { describeUnfinished, migrateClaims, stepsToFinish } from "../../advice/operations";
import { stepsToRebind } from "../../advice/rebinding";
import { retainSteps, showDisks } from "../../advice/volumes";
import { isBoundElsewhere } from "../../model/binding";
import type { ClaimName } from "../../model/claim";
import type { Disk } from "../../model/disk";
import { keyOf } from "../../model/metadata";
import type { Unfinished } from "../../model/unfinished";
import { isRetained } from "../../model/volume";
import { Cluster } from "../../scheduling/cluster";
import type { Assessed, Risk } from "./assess";

export interface Scope {
  namespace?: string;
  /** With its pods, where a step ends one and they may be read. */
  cluster: Cluster;
}

type Steps = (affected: Assessed[], scope: Scope) => Step[];

/** How many disks get steps of their own. The table lists every disk. */
const MOST_NAMED = 5;

function forTheFirst(affected: Assessed[], stepsFor: (disk: Disk) => Step[]): Step[] {
  const rest = affected.length - MOST_NAMED;
  return [
    ...affected.slice(0, MOST_NAMED).flatMap(({ disk }) => stepsFor(disk)),
    ...(rest > 0 ? [`The steps for the other ${rest} are alike. Name a PVC to see its own.`] : []),
  ];
}

function claimNameOf({ claimKey = "" }: Disk): ClaimName {
  const [namespace = "", name = ""] = claimKey.split("/");
  return { namespace, name };
}

const zonal: Steps = (_, { namespace }) => [
  "A locally redundant (LRS) disk is out of reach while its zone is down. Plan a zone-redundant copy:",
  pvZoneFix("migrate", "--all", ...(namespace ? ["-n", namespace] : ["-A"])),
];

const diesWithCluster: Steps = (affected) => {
  const movable = affected.find(({ disk, risks }) => disk.claimKey && !risks.includes("unclaimed"));
  return [
    `AKS deletes its node resource group ${affected[0]?.disk.group} with the cluster, and every disk in it, even on Retain.`,
    "Copy each claim into a StorageClass whose resourceGroup is yours, as the stack's are with diskResourceGroup.",
    ...(movable
      ? [
          "See the plan for one of them:",
          migrateClaims([claimNameOf(movable.disk)], "--to", "CLASS"),
        ]
      : []),
  ];
};

const split: Steps = (_, { namespace }) => [
  "With one term for each zone, Karpenter prefers the first, and before 1.12.1 uses no other. Plan the merge:",
  pvZoneFix("repair", "--all", ...(namespace ? ["-n", namespace] : [])),
];

function stateOfClaim({ claim, volume }: Disk): string {
  if (!claim) return "was not found";
  return isBoundElsewhere(claim, volume)
    ? `has the volume ${claim.spec.volumeName}`
    : "is not bound";
}

const unclaimed: Steps = (affected, { cluster }) => [
  "No claim uses these, so a workload may be running without its data.",
  ...forTheFirst(affected, (disk) => [
    `${keyOf(disk.volume)}: ${disk.claimKey} ${stateOfClaim(disk)}. If this disk holds its data, follow these steps, which keep every disk.`,
    ...(disk.claim && cluster.unreadKinds("pods").length > 0
      ? ["Its pods could not be seen. Stop them first."]
      : []),
    ...stepsToRebind(cluster, claimNameOf(disk), disk.volume),
  ]),
];

const terminating: Steps = (affected) => {
  const doomed = affected
    .flatMap(({ disk }) => disk.volumes)
    .filter((volume) => !isRetained(volume));
  const claims = affected.flatMap(({ disk }) => (disk.claimKey ? [claimNameOf(disk)] : []));
  return [
    "A PVC or a volume of these disks is being deleted.",
    ...mergeRemedies(doomed.map(retainSteps)),
    ...claims
      .slice(0, MOST_NAMED)
      .flatMap(({ namespace, name }): Step[] => [
        `If a pod uses ${namespace}/${name}, see how it keeps its disk:`,
        pvZoneFix("explain", `pvc/${name}`, "-n", namespace),
      ]),
  ];
};

const held: Steps = (affected) =>
  stepsForAll(affected.flatMap(({ disk }) => disk.unfinished ?? []));

export const stepsForAll = (operations: Unfinished[]): Step[] =>
  [...new Set(operations)].flatMap((each) => [describeUnfinished(each), ...stepsToFinish(each)]);

const unknown: Steps = (affected) => {
  const without = (risk: Risk): Disk[] =>
    affected.flatMap(({ disk, undecided }) => (undecided.includes(risk) ? disk : []));
  const withoutSku = without("zonal").slice(0, MOST_NAMED);
  const unplaced = without("dies-with-cluster");
  const steps = [
    unplaced.some(({ group }) => group) &&
      "No node's providerID names the node resource group. Compare the disks' groups with nodeResourceGroup in az aks show.",
    unplaced.some(({ group }) => !group) &&
      "A volume's disk ID names no resource group. Check its volumeHandle or diskURI.",
    without("unclaimed").length > 0 &&
      "Without the claims, it cannot be told whether a reserved volume still has one.",
    withoutSku.length > 0 &&
      "A volume that no provisioner made may be zonal, whatever it says. Give --disks the output of az disk list, or ask Azure, as in:",
    ...withoutSku.map(({ id }) => showDisks([id])),
  ];
  return steps.filter((step) => step !== false);
};

export const NEXT_STEPS: Record<Risk, Steps> = {
  zonal,
  "dies-with-cluster": diesWithCluster,
  split,
  unclaimed,
  terminating,
  held,
  unknown,
};
