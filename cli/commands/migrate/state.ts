import { equalsIgnoringCase } from "../../../core/azure";
import { commandLine } from "../../advice/command";
import { claim, type Claim } from "../../model/claim";
import { event } from "../../model/event";
import type { Hold } from "../../model/hold";
import { MIGRATION, migrationOf } from "../../model/marks";
import { keyOf, type Owner } from "../../model/metadata";
import { node } from "../../model/node";
import { isTemporary } from "../../model/unfinished";
import { diskIdOf, volume, type Volume } from "../../model/volume";
import type { PodHold } from "../../operation/hold/pod-hold";
import { heldPods, type HoldState } from "../../operation/hold/steps";
import type { RepairJournals } from "../../operation/merge/journal";
import type { Api } from "../../read/api";
import { claimPath, inNamespace, named, NODES, VOLUMES } from "../../read/paths";
import { sharedList } from "../../read/shared-list";
import { claimForOldDisk, provisionedFor, roleOf, savedOwners, SELECTED_NODE } from "./claims";
import {
  claimsIn,
  needsRollbackFlag,
  resumeCommandOf,
  subjectOf,
  type Journal,
  type Journals,
  type Migration,
  type Move,
  type Phase,
} from "./journal";
import { nodeIn } from "./nodes";
import { ownersOf } from "./owners";
import {
  content,
  CONTENTS,
  snapshot,
  SNAPSHOT_CLASSES,
  snapshotClass,
  snapshotsPath,
  type Snapshot,
} from "./snapshots";
import { wrapperName } from "./wrapper";

/** What the cluster holds of one claim's move. */
export interface MoveState {
  move: Move;
  claim?: Claim;
  /** While the claim is missing: those of its owners that still exist. */
  owners?: Owner[];
  old?: Volume;
  /** The volume of the copy's claim, or else the one that the journal names. */
  copy?: Volume;
  /** Whether a repair of the copy is under way, which merges its terms. */
  isMerging?: boolean;
  /** A node to provision the copy for. */
  node?: string;
  /** What the provisioner last reported about the copy. */
  restoreError?: string;
  wrapper?: { claim?: Claim; volume?: Volume };
  /** Another volume that names the disk that is left over. */
  sharedWith?: Volume;
}

export interface State {
  /** The name of the journal's ConfigMap. */
  name: string;
  journal?: Journal;
  /** The journal's content. Without a journal: the plan, or the content as last read. */
  migration: Migration;
  moves: MoveState[];
  hold: HoldState;
  snapshots: Snapshot[];
  lacksSnapshotClass: boolean;
}

/** Reads the cluster for all the migrations of one run. */
export class Observer {
  private readonly nodes;
  private readonly volumes;
  private readonly snapshots;

  constructor(
    private readonly api: Api,
    private readonly journals: Journals,
    private readonly repairs: RepairJournals,
    /** Only a cleanup or a rollback needs the list of all volumes. */
    private readonly usesSpareDisk: boolean,
  ) {
    this.nodes = sharedList(this.api, node);
    this.volumes = sharedList(this.api, volume);
    this.snapshots = sharedList(this.api, snapshot, { labelSelector: MIGRATION });
  }

  /**
   * Reads until the journal is the same before and after, so that all parts are of its phase.
   * `last` is the journal as last read, unless it is known to have changed.
   */
  async stateOf(known: Migration, pods: PodHold, last?: Journal): Promise<State> {
    const subject = subjectOf(known);
    for (let journal = last ?? (await this.journals.read(subject)); ;) {
      const state = await this.partsOf(journal ?? known, pods);
      const after = await this.journals.read(subject);
      if (after?.resourceVersion === journal?.resourceVersion) return { ...state, journal };
      journal = after;
    }
  }

  private async partsOf(migration: Migration, pods: PodHold): Promise<State> {
    const { phase, snapshotClass: className } = migration;
    const name = this.journals.nameFor(subjectOf(migration));
    const [moves, snapshots] = await Promise.all([
      Promise.all(migration.moves.map((move) => this.stateOfMove(move, migration))),
      this.snapshotsOf(migration, name),
    ]);
    // Last, so that what was read before is known to have happened under this hold.
    const [trial = {}] = migration.moves.map((move) => claimForOldDisk(move, savedOwners(move)));
    const isStarting = phase === "starting" || phase === "restarting";
    const hold = await pods.observe(this.holdOf(migration, name), trial, isStarting);
    const isTaking =
      phase === "copying" &&
      heldPods(hold).length === 0 &&
      !snapshots.some(({ content }) => content);
    const lacksSnapshotClass =
      isTaking && !(await this.api.find(named(SNAPSHOT_CLASSES, className), snapshotClass));
    return { name, migration, moves, hold, snapshots, lacksSnapshotClass };
  }

  private holdOf(migration: Migration, name: string): Hold {
    const { namespace, workload, ready, moves } = migration;
    const claims = claimsIn(migration);
    const way = needsRollbackFlag(migration) ? ["--rollback"] : [];
    return {
      name,
      namespace,
      claims,
      volumes: moves.flatMap(({ volume, copy }) => (copy ? [volume, copy] : [volume])),
      workload,
      ready,
      resume: commandLine(resumeCommandOf(migration, ...way), {
        journalNamespace: this.journals.namespace,
      }),
    };
  }

  private async stateOfMove(
    move: Move,
    { namespace, phase, wentBack }: Migration,
  ): Promise<MoveState> {
    const [found, old] = await Promise.all([
      this.claim(namespace, move.claim.metadata.name),
      this.volume(move.volume),
    ]);
    const own = roleOf(move, found) === "copy" ? found : undefined;
    const copyName = own ? (own.spec.volumeName ?? provisionedFor(own)) : move.copy;
    const [copy, wrapper] = await Promise.all([
      this.volume(copyName),
      old?.spec.azureDisk && this.wrapperOf(move, namespace),
    ]);
    const state = { move, claim: found, old, copy, wrapper };
    if (phase === "switching" || phase === "reverting")
      return {
        ...state,
        isMerging: !!copyName && !!(await this.repairs.read(copyName)),
        ...(await this.restoreOf(state, namespace)),
        ...(await this.ownersForNewClaim(state, namespace)),
      };
    return { ...state, sharedWith: await this.sharerOfDisk(wentBack ? copy : old, phase) };
  }

  private async ownersForNewClaim(
    { move, claim }: MoveState,
    namespace: string,
  ): Promise<Partial<MoveState>> {
    return claim ? {} : { owners: (await ownersOf(this.api, namespace, move)).live };
  }

  private async restoreOf(
    { move, claim }: MoveState,
    namespace: string,
  ): Promise<Partial<MoveState>> {
    if (claim?.spec.volumeName) return {};
    if (!claim) return { node: nodeIn(move.zones, await this.nodes(NODES)) };
    const fieldSelector = `involvedObject.uid=${claim.metadata.uid},reason=ProvisioningFailed`;
    const [events, nodes] = await Promise.all([
      this.api.list(inNamespace(namespace, "events"), event, { fieldSelector }),
      claim.metadata.annotations?.[SELECTED_NODE] ? [] : this.nodes(NODES),
    ]);
    return { restoreError: events.at(-1)?.message, node: nodeIn(move.zones, nodes) };
  }

  private async sharerOfDisk(spare: Volume | undefined, phase: Phase): Promise<Volume | undefined> {
    if (!spare || !(this.usesSpareDisk || phase === "cleaning")) return undefined;
    return (await this.volumes(VOLUMES)).find(
      (other) =>
        keyOf(other) !== keyOf(spare) &&
        !isTemporary(other) &&
        equalsIgnoringCase(diskIdOf(other), diskIdOf(spare)),
    );
  }

  private async wrapperOf(move: Move, namespace: string): Promise<MoveState["wrapper"]> {
    const name = wrapperName(move);
    return { claim: await this.claim(namespace, name), volume: await this.volume(name) };
  }

  private async snapshotsOf({ namespace, phase }: Migration, name: string): Promise<Snapshot[]> {
    if (phase === "switching" || phase === "starting") return [];
    const own = (await this.snapshots(snapshotsPath(namespace))).filter(
      (each) => migrationOf(each) === name,
    );
    return Promise.all(
      own.map(async (each) => ({
        ...each,
        // The controller's name for it, which the snapshot's status shows only later.
        content: await this.api.find(
          named(
            CONTENTS,
            each.status.boundVolumeSnapshotContentName ?? `snapcontent-${each.metadata.uid}`,
          ),
          content,
        ),
      })),
    );
  }

  private claim(namespace: string, name: string): Promise<Claim | undefined> {
    return this.api.find(claimPath(namespace, name), claim);
  }

  private async volume(name?: string): Promise<Volume | undefined> {
    return name ? this.api.find(named(VOLUMES, name), volume) : undefined;
  }
}
