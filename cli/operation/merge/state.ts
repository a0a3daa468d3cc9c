import type { Connection } from "../../advice/command";
import { claim, type Claim } from "../../model/claim";
import { claimKeysOf, pod } from "../../model/pod";
import { claimKeyOf, volume, type Volume } from "../../model/volume";
import { hasStatus, type Api } from "../../read/api";
import { claimPath, inNamespace, named, VOLUMES } from "../../read/paths";
import type { AttachedNode } from "../attachments";
import type { Journal, RepairJournals } from "./journal";

export interface Attachment {
  node: string;
  /** Those on the node that use the volume, as NAMESPACE/NAME. Undefined without the right to know. */
  pods?: string[];
}

/** What the cluster holds of one repair. */
export interface State {
  volume?: Volume;
  journal?: Journal;
  claim?: Claim;
  /** Of the old volume. */
  attachment?: Attachment;
}

export interface StepInput extends State {
  journals: Pick<RepairJournals, "toWrite" | "toRemove">;
  /** Without this the claim is bound again only at the volume controller's next resync. */
  mayPatchClaim: boolean;
  connection: Connection;
  /** The migration that this repair is a part of. */
  migration?: string;
}

/** Reads the cluster for all the repairs of one run. */
export class RepairObserver {
  constructor(
    private readonly api: Api,
    private readonly journals: RepairJournals,
    private readonly attachedNode: AttachedNode,
  ) {}

  /** Reads until the volume is the same before and after, so that the parts belong together. */
  async stateOf(name: string): Promise<State> {
    const read = (): Promise<Volume | undefined> => this.api.find(named(VOLUMES, name), volume);
    for (let before = await read(); ;) {
      const journal = await this.journals.read(name);
      const [bound, attached] = await Promise.all([
        this.claimFor(journal?.volume ?? before),
        before && !isReplacement(before, journal) ? this.attachmentOf(before) : undefined,
      ]);
      const after = await read();
      if (after?.metadata.resourceVersion === before?.metadata.resourceVersion)
        return { volume: after, journal, claim: bound, attachment: attached };
      before = after;
    }
  }

  private async claimFor(owner?: Volume): Promise<Claim | undefined> {
    const { namespace, name } = owner?.spec.claimRef ?? {};
    return namespace && name ? this.api.find(claimPath(namespace, name), claim) : undefined;
  }

  private async attachmentOf(owner: Volume): Promise<Attachment | undefined> {
    const node = await this.attachedNode([owner.metadata.name]);
    return node ? { node, pods: await this.podsUsing(owner, node) } : undefined;
  }

  private async podsUsing(owner: Volume, node: string): Promise<string[] | undefined> {
    const namespace = owner.spec.claimRef?.namespace;
    if (!namespace) return [];
    const fieldSelector = `spec.nodeName=${node},status.phase!=Succeeded,status.phase!=Failed`;
    try {
      const pods = await this.api.list(inNamespace(namespace, "pods"), pod, { fieldSelector });
      return pods
        .filter((user) => claimKeysOf(user).includes(claimKeyOf(owner) ?? ""))
        .map(({ metadata }) => `${namespace}/${metadata.name}`);
    } catch (error) {
      if (hasStatus(error, 403)) return undefined;
      throw error;
    }
  }
}

export const isReplacement = (found: Volume, journal?: Journal): boolean =>
  !!journal && found.metadata.uid !== journal.volume.metadata.uid;
