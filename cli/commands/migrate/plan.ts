// Decides which of a namespace's claims move together, and in what order. No cluster is asked.
import { inProse } from "../../advice/command";
import { migrateClaims } from "../../advice/operations";
import { podOwning, type Claim } from "../../model/claim";
import type { Disk } from "../../model/disk";
import { claimsOf, isPodReady, podsMounting } from "../../model/pod";
import type { StorageClass } from "../../model/storage-class";
import { ordinalOf, workloadUsing, type Workloads } from "../../model/workload";
import { evictionRefusal } from "../../operation/hold/refusals";
import type { Inventory, NamespaceClaims } from "./inventory";
import { claimsIn, isFinished, type Migration } from "./journal";
import { zoneOf } from "./nodes";
import { classOf, diskOfClaim, planMove, type Verdict } from "./plan-move";
import type { Row } from "./report";

/** Claims that move together. */
export interface Unit {
  migration: Migration;
  /** Whether it has no journal yet. */
  isNew?: boolean;
  /** What the copies will lack, by claim. */
  losses?: Map<string, string[]>;
}

export interface Choices {
  to?: StorageClass;
  /** Whether the claims were found by --all, which takes only locally redundant disks. */
  isSweep: boolean;
  allowOperator?: boolean;
  snapshotClass: string;
}

export type NamespaceState = NamespaceClaims & { workloads: Workloads };

/** The units to begin, and a row for each claim that stays as it is. `names` are claims without a journal. */
export function planNew(
  names: string[],
  namespaceState: NamespaceState,
  inventory: Inventory,
  choices: Choices,
): { units: Unit[]; rows: Row[] } {
  const { namespace, workloads, migrations } = namespaceState;
  const taken = new Set(migrations.flatMap(claimsIn));
  const free = namespaceState.claims.filter(({ metadata }) => !taken.has(metadata.name));
  const needsMove = (claim: Claim): boolean =>
    !!diskOfClaim(claim, inventory)?.isZonal && !podOwning(claim);
  const named = new Set(names);
  const isNamed = (claim: Claim): boolean =>
    named.has(claim.metadata.name) && (!choices.isSweep || needsMove(claim));
  // One locally redundant disk that stays would still tie the pod to its zone.
  const candidates = free.filter((claim) => isNamed(claim) || (!choices.to && needsMove(claim)));

  const passedOver = free.filter((claim) => named.has(claim.metadata.name) && !isNamed(claim));
  const units: Unit[] = [];
  const rows = passedOver.flatMap((claim) => leftOut(claim, inventory, choices.to));
  for (const group of bySharedPod(candidates, workloads).filter((claims) => claims.some(isNamed))) {
    const podZone = zoneOfPod(group, workloads, inventory);
    const judged = group.map((claim) => ({
      claim,
      verdict: planMove(claim, inventory, { to: choices.to, podZone }),
    }));
    const moving = judged.flatMap(({ claim, verdict }) =>
      verdict.result === "planned" ? [{ ...verdict, claim }] : [],
    );
    const refusal = groupRefusal(judged, workloads, choices);
    for (const { claim, verdict } of judged) {
      const row = { namespace, name: claim.metadata.name, from: classOf(claim) };
      if (verdict.result !== "planned") rows.push({ ...row, ...verdict });
      else if (refusal)
        rows.push({ ...row, result: "refused", reason: refusal, to: verdict.move.to });
    }
    if (refusal || moving.length === 0) continue;
    const claims = moving.map(({ claim }) => claim.metadata.name);
    const migration = {
      phase: "copying" as const,
      namespace,
      workload: workloadUsing(claims, workloads),
      ready: readyPodsOf(claims, workloads),
      snapshotClass: choices.snapshotClass,
      moves: moving.map(({ move }) => move),
    };
    units.push({
      migration,
      isNew: true,
      losses: new Map(moving.map(({ claim, losses }) => [claim.metadata.name, losses])),
    });
  }
  return { units, rows };
}

/** A row for a claim that --all does not take, although audit has a risk for it. */
function leftOut(claim: Claim, inventory: Inventory, to?: StorageClass): Row[] {
  const { namespace, name } = claim.metadata;
  const disk = diskOfClaim(claim, inventory);
  const why =
    disk &&
    whyLeftOut(
      claim,
      disk,
      to &&
        inProse(migrateClaims([claim.metadata], "--to", to.metadata.name), inventory.connection),
    );
  return why
    ? [
        {
          namespace,
          name,
          from: classOf(claim),
          result: "unchanged",
          reason: `left out, as ${why}`,
        },
      ]
    : [];
}

function whyLeftOut(claim: Claim, disk: Disk, byName?: string): string | undefined {
  const owner = podOwning(claim);
  if (owner && disk.isZonal !== false)
    return `it belongs to the pod ${owner.name}, and is deleted with it. Change the class in that pod's template`;
  if (disk.isZonal === undefined)
    return "nothing that can be relied on shows whether its disk is locally redundant. Give --disks the output of az disk list";
  return byName && disk.diesWithCluster && !owner
    ? `its disk is zone-redundant. It is deleted with the cluster all the same, so name it to move it: ${byName}`
    : undefined;
}

const readyPodsOf = (claims: string[], { pods }: Workloads): number =>
  podsMounting(pods, claims).filter(isPodReady).length;

function zoneOfPod(claims: Claim[], { pods }: Workloads, { nodes }: Inventory): string | undefined {
  const users = podsMounting(
    pods,
    claims.map(({ metadata }) => metadata.name),
  ).filter(isPodReady);
  const node = nodes.find(({ metadata }) => metadata.name === users[0]?.spec.nodeName);
  return node && zoneOf(node);
}

function groupRefusal(
  judged: { claim: Claim; verdict: Verdict }[],
  workloads: Workloads,
  { allowOperator }: Choices,
): string | undefined {
  const refused = judged.find(({ verdict }) => verdict.result === "refused");
  if (refused)
    return `its pod also has the PVC ${refused.claim.metadata.name}, which is refused. To move it alone, name it and give --to`;
  const moving = judged.filter(({ verdict }) => verdict.result === "planned");
  return evictionRefusal(
    moving.map(({ claim }) => claim),
    workloads,
    allowOperator,
  );
}

/** Also joins the claims of a StatefulSet's replica that has no pod now. Each group is sorted by name. */
function bySharedPod(claims: Claim[], { pods, controllers }: Workloads): Claim[][] {
  const names = claims.map(({ metadata }) => metadata.name);
  const ofReplicas = controllers.flatMap((set) =>
    [...Map.groupBy(names, (name) => ordinalOf(set, name))].flatMap(([ordinal, own]) =>
      ordinal === undefined ? [] : [own],
    ),
  );
  const groupOf = new Map(claims.map((claim) => [claim.metadata.name, [claim]]));
  for (const together of [
    ...pods.map((pod) => claimsOf(pod).map(({ name }) => name)),
    ...ofReplicas,
  ]) {
    const joined = [...new Set(together.flatMap((name) => groupOf.get(name) ?? []))];
    for (const { metadata } of joined) groupOf.set(metadata.name, joined);
  }
  return [...new Set(groupOf.values())].map((group) =>
    group.toSorted((one, other) => (one.metadata.name < other.metadata.name ? -1 : 1)),
  );
}

/**
 * An interrupted one first. Then replicas that are down anyway, from the lowest, since the higher
 * ones may wait for it. Then the others from the highest, as in a rolling update.
 */
export function inWorkingOrder(units: Unit[], workloads: Workloads): Unit[] {
  const keyOf = ({ migration, isNew }: Unit): [number, number] => {
    const claims = claimsIn(migration);
    const ordinal = Number(/-(\d+)$/.exec(claims[0] ?? "")?.[1] ?? 0);
    if (!isNew && !isFinished(migration)) return [0, ordinal];
    return readyPodsOf(claims, workloads) === 0 ? [1, ordinal] : [2, -ordinal];
  };
  return units
    .map((unit) => ({ unit, key: keyOf(unit) }))
    .sort((one, other) => one.key[0] - other.key[0] || one.key[1] - other.key[1])
    .map(({ unit }) => unit);
}
