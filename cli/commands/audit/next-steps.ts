// For each risk, what it means and what to do. No step deletes a disk.
import { shellWord } from "../../../core/shell-word";
import { APPLY } from "../../advice/apply";
import { migrationOf } from "../../model/marks";
import type { Disk } from "./assess";
import type { Risk } from "./flags";

export interface Scope {
  namespace?: string;
  /** What makes a command reach the same cluster. */
  flags: string;
}

/** Sentences, and commands, which are indented. */
type Step = (disks: Disk[], scope: Scope) => string[];

/** How many disks get steps of their own. The table lists every disk. */
const MOST_NAMED = 5;

const command = (line: string): string => `  ${line}`;
const inScope = ({ namespace }: Scope, all: string): string =>
  namespace ? ` -n ${shellWord(namespace)}` : all;

const zonal: Step = (_, scope) => [
  "A locally redundant (LRS) disk is out of reach while its zone is down. Plan a zone-redundant copy:",
  command(`pv-zone-fix${scope.flags} migrate --all${inScope(scope, " -A")}`),
];

const diesWithCluster: Step = (disks, { flags }) => {
  const claim = disks.find(({ risks }) => !risks.includes("unclaimed"))?.claimName;
  return [
    `AKS deletes its node resource group ${disks[0]?.group?.name} with the cluster, and every disk in it, even on Retain.`,
    "Copy each claim into a StorageClass whose resourceGroup is yours, as the stack's are with diskResourceGroup. See the plan:",
    command(`pv-zone-fix${flags} migrate ${shellWord(claim ?? "NAMESPACE/CLAIM")} --to CLASS`),
  ];
};

const split: Step = (_, scope) => [
  "With one term for each zone, Karpenter prefers the first, and before 1.12.1 uses no other. Plan the merge:",
  command(`pv-zone-fix${scope.flags} repair --all${inScope(scope, "")}`),
];

const unclaimed: Step = (disks, { flags }) => [
  "No claim uses these, so a workload may be running without its data.",
  ...disks.slice(0, MOST_NAMED).flatMap((disk) => stepsToRebind(disk, flags)),
  ...(disks.length > MOST_NAMED
    ? [`The steps for the other ${disks.length - MOST_NAMED} are alike. -n shows one namespace's.`]
    : []),
];

function stepsToRebind(disk: Disk, flags: string): string[] {
  const { volume, claim, claimName } = disk;
  const { name } = volume.metadata;
  if (migrationOf(volume)) {
    return [
      `${name}: migrate holds it for ${claimName}, which has no other disk. See how to go on:`,
      command(`pv-zone-fix${flags} migrate --status -A`),
    ];
  }
  if (claim?.spec.volumeName === name) {
    // A claim that is Lost takes only a volume that has its UID.
    return [
      `${name}: ${claimName} names it, but is not bound. Bind them:`,
      command(bindTo(`kubectl${flags}`, name, claim.metadata.uid ?? null)),
    ];
  }
  const chain = newClaimFor(disk, `kubectl${flags}`);
  return [
    `${name}: ${claimName} ${stateOfClaim(disk)}`,
    ...chain.map((step, index) => command(index < chain.length - 1 ? `${step} &&` : step)),
  ];
}

/** A claim that the workload made could pass the volume over, and get an empty disk. */
function newClaimFor({ volume, claim, risks }: Disk, kubectl: string): string[] {
  const { name } = volume.metadata;
  const [pv, file] = [`pv/${name}`, `${name}.yaml`].map(shellWord);
  const pvc = claim
    ? ` pvc/${shellWord(claim.metadata.name)} -n ${shellWord(claim.metadata.namespace)}`
    : "";
  // Looked up when the steps are run: the claim may have got a disk since the audit.
  const current = claim ? ` $(${kubectl} get${pvc} -o 'jsonpath={.spec.volumeName}')` : "";
  const steps = [
    patch(kubectl, shellWord(name) + current, { persistentVolumeReclaimPolicy: "Retain" }),
    `${kubectl} get ${pv}${pvc} -o yaml | pv-zone-fix adopt - --prefer ${shellWord(name)} > ${file}`,
    claim && `${kubectl} delete${pvc}`,
    // Not before the deletion: a claim that waits would bind the volume, and release it again.
    bindTo(kubectl, name, null),
    // adopt prints merged terms, and a volume's terms cannot be edited.
    risks.includes("split") &&
      `${kubectl} get ${pv} -o yaml | pv-zone-fix fix - | ${kubectl} replace --force -f -`,
    `${kubectl} ${APPLY} ${file}`,
  ];
  return steps.filter((step) => typeof step === "string");
}

function stateOfClaim({ claim }: Disk): string {
  if (!claim) return "was not found. To give it this disk:";
  const state = claim.spec.volumeName ? `has the volume ${claim.spec.volumeName}` : "is not bound";
  return `${state}. If this disk holds its data, stop its pods and run this, which keeps every disk:`;
}

/** Without a UID, any claim of the name that the volume has will do. */
const bindTo = (kubectl: string, volume: string, uid: string | null): string =>
  patch(kubectl, shellWord(volume), { claimRef: { uid, resourceVersion: null } });

const patch = (kubectl: string, volumeWords: string, spec: object): string =>
  `${kubectl} patch pv ${volumeWords} -p ${shellWord(JSON.stringify({ spec }))}`;

const unknown: Step = (disks) => {
  const without = (risk: Risk): Disk[] => disks.filter(({ undecided }) => undecided.includes(risk));
  const withoutSku = without("zonal").slice(0, MOST_NAMED);
  const unplaced = without("dies-with-cluster");
  const lines = [
    unplaced.some(({ group }) => group) &&
      "No node's providerID names the node resource group. Compare the disks' groups with nodeResourceGroup in az aks show.",
    unplaced.some(({ group }) => !group) &&
      "A volume's disk ID names no resource group. Check its volumeHandle or diskURI.",
    without("unclaimed").length > 0 &&
      "Without the claims, it cannot be told whether a reserved volume still has one.",
    withoutSku.length > 0 && "A volume without a SKU may be zonal. Ask Azure, as in:",
    ...withoutSku.map(({ id }) => command(`az disk show --ids ${shellWord(id)} --query sku.name`)),
  ];
  return lines.filter((line) => line !== false);
};

export const NEXT_STEPS: Record<Risk, Step> = {
  zonal,
  "dies-with-cluster": diesWithCluster,
  split,
  unclaimed,
  unknown,
};
