// Decides each disk's risks. It says "cannot tell" where the objects do not show one.
import { decideMerge } from "../../../core";
import { ZONE_LABEL } from "../../../core/labels";
import { requirementsOf } from "../../../core/requirements";
import {
  diskIdOf,
  groupOf,
  isZoneRedundant,
  nameOf,
  PROVISIONED_BY,
  type Group,
} from "../../model/azure-disk";
import { traitsOfVolume } from "../../model/disk-traits";
import { migrationOf } from "../../model/marks";
import { RISKS, type Risk } from "./flags";
import type { Claim, Node, Objects, Volume } from "./objects";

export interface Disk {
  volume: Volume;
  id: string;
  /** As NAMESPACE/NAME, whether or not it exists. */
  claimName?: string;
  claim?: Claim;
  sku?: string;
  /** Those that the volume allows. Undefined if it allows any. */
  zones?: string[];
  group?: Group;
  /** `migrate` keeps it for a rollback. */
  isKept: boolean;
  risks: Risk[];
  /** The risks that the objects neither show nor rule out. */
  undecided: Risk[];
}

export interface Assessment {
  disks: Disk[];
  /** Claims that name a volume which was not among the objects. */
  withoutVolume: Claim[];
}

/** Undefined: cannot tell. */
type Answer = boolean | undefined;

export function assess(objects: Objects, namespace?: string): Assessment {
  // A backup, or a list that had to start over, has an object twice.
  const volumes = new Map(objects.volumes.map((volume) => [volume.metadata.name, volume]));
  const claims = new Map(objects.claims?.map((claim) => [nameOf(claim.metadata), claim]));
  const nodeGroups = nodeGroupsOf(objects.nodes);
  const moved = new Set(objects.volumes.filter(isBound).map(migrationKeyOf));
  const isInScope = (claim?: { namespace: string }): boolean =>
    !namespace || claim?.namespace === namespace;

  const disks = [...volumes.values()].flatMap((volume) => {
    const id = diskIdOf(volume.spec);
    if (id === undefined || !isInScope(volume.spec.claimRef)) return [];
    const disk = describe(volume, id, claims);
    // While its claim has no other disk, this one has the data, and the migration is unfinished.
    if (migrationOf(volume) && !isBound(volume) && moved.has(migrationKeyOf(volume))) {
      return { ...disk, isKept: true, risks: [], undecided: [] };
    }
    return withRisks(disk, {
      zonal: isZonal(disk),
      "dies-with-cluster":
        disk.group && nodeGroups.size > 0 ? nodeGroups.has(disk.group.id) : undefined,
      split: decideMerge(volume).verdict === "split",
      unclaimed: isUnclaimed(disk, objects.claims !== undefined),
    });
  });
  const withoutVolume = [...claims.values()].filter(
    ({ metadata, spec }) => isInScope(metadata) && spec.volumeName && !volumes.has(spec.volumeName),
  );
  return { disks, withoutVolume };
}

const isBound = ({ status }: Volume): boolean => status.phase === "Bound";

/** The same for a claim's old volume and its copy. */
const migrationKeyOf = (volume: Volume): string =>
  `${migrationOf(volume)} ${volume.spec.claimRef && nameOf(volume.spec.claimRef)}`;

/** A machine that was joined by hand lies in a group that AKS does not delete. */
function nodeGroupsOf(nodes: Node[]): Set<string> {
  const ofAks = nodes.filter(
    ({ metadata }) => metadata.labels?.["kubernetes.azure.com/managed"] !== "false",
  );
  return new Set(ofAks.flatMap(({ spec }) => groupOf(spec.providerID)?.id ?? []));
}

type Facts = Omit<Disk, "isKept" | "risks" | "undecided">;

function describe(volume: Volume, id: string, claims: Map<string, Claim>): Facts {
  const claimName = volume.spec.claimRef && nameOf(volume.spec.claimRef);
  return {
    volume,
    id,
    claimName,
    claim: claims.get(claimName ?? ""),
    sku: traitsOfVolume(volume, []).sku,
    zones: zonesOf(volume),
    group: groupOf(id),
  };
}

function withRisks(disk: Facts, answers: Record<Exclude<Risk, "unknown">, Answer>): Disk {
  const undecided = RISKS.filter((risk) => risk !== "unknown" && answers[risk] === undefined);
  const risks = RISKS.filter((risk) => (risk === "unknown" ? undecided.length > 0 : answers[risk]));
  return { ...disk, isKept: false, risks, undecided };
}

function zonesOf({ spec }: Volume): string[] | undefined {
  const terms = spec.nodeAffinity?.required?.nodeSelectorTerms ?? [];
  const zones = new Set<string>();
  for (const { matchExpressions = [] } of terms) {
    const allowed = requirementsOf(matchExpressions).get(ZONE_LABEL);
    if (!allowed || allowed.isComplement) return undefined;
    for (const zone of allowed.values) zones.add(zone);
  }
  return zones.size > 0 ? [...zones] : undefined;
}

/** Without a SKU, only the zones that a provisioner wrote are evidence. A person's may be wrong. */
function isZonal({ volume, sku, zones }: Facts): Answer {
  if (sku) return !isZoneRedundant(sku);
  return zones && volume.metadata.annotations?.[PROVISIONED_BY] ? zones.length === 1 : undefined;
}

function isUnclaimed({ volume, claimName, claim }: Facts, areClaimsKnown: boolean): Answer {
  const { phase } = volume.status;
  if (!claimName) return false;
  if (phase === "Released" || phase === "Failed") return true;
  if (claim) return !isBoundTo(claim, volume);
  if (phase === "Bound") return false;
  return areClaimsKnown ? true : undefined;
}

/** Manifests have neither a UID nor a phase. */
function isBoundTo({ metadata, spec, status }: Claim, volume: Volume): boolean {
  const wanted = volume.spec.claimRef?.uid;
  const isSameClaim = !wanted || !metadata.uid || wanted === metadata.uid;
  return isSameClaim && spec.volumeName === volume.metadata.name && status.phase !== "Lost";
}
