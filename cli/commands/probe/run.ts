import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../../../core";
import { inProse, type Connection } from "../../advice/command";
import { deleteLabelled } from "../../advice/operations";
import { say } from "../../output/print";
import { hasStatus, type Api } from "../../read/api";
import { named } from "../../read/paths";
import { hasNodeFor, isPoolReady, NODE_CLAIMS, nodeClaimsOf, refusalsOf } from "./evidence";
import {
  podFor,
  poolFor,
  PROBE_LABEL,
  storageFor,
  type Creation,
  type Experiment,
} from "./objects";

const POLL_MS = 500;

export interface Finding {
  result: "fixed" | "unfixed" | "unknown";
  reason: string;
  /** Set when the clean-up failed. */
  leftBehind?: boolean;
}

export const couldNotTell = (reason: string): Finding => ({ result: "unknown", reason });

/** One run of an experiment, which remembers what it has made. */
export class Probe {
  private readonly made: string[] = [];
  private lastRefusal = "";

  constructor(
    private readonly api: Api,
    private readonly experiment: Experiment,
    private readonly limits: { timeoutSeconds: number; signal: AbortSignal },
  ) {}

  /**
   * A missing node is no proof: the zone may be full. So "unfixed" takes Karpenter's refusal of the
   * split volume, and then a node for the same pod with a volume of one term.
   */
  async run(): Promise<Finding> {
    const { api, experiment } = this;
    const { id, zones } = experiment;
    const control = `${id}-control`;
    await this.create([...storageFor(experiment, id, zones), poolFor(experiment)]);
    say("Waiting for Karpenter to take up the probe's pool");
    if (!(await this.until(() => isPoolReady(api, experiment))))
      return couldNotTell(
        "the probe's NodePool did not become Ready in time. Check that Karpenter runs, or raise --timeout",
      );

    say(`Waiting for Karpenter to judge a pod in ${zones[1]} with a split volume`);
    if (!(await this.untilJudged())) {
      return couldNotTell(
        `Karpenter neither started a node nor refused the volume in time${this.lastRefusalNote()}. ` +
          "Raise --timeout, or try other --zones or another --node-pool",
      );
    }
    if (await this.hasNodeFor(id)) return this.fixed();

    say("It was refused. Trying the same pod with a volume of one term");
    await this.create([
      ...storageFor(experiment, control, [zones[1]]),
      podFor(experiment, control, control),
    ]);
    const gotNode = await this.until(() => this.hasNodeFor(control));
    // The first pod is still there, so Karpenter has just judged both side by side.
    if (await this.hasNodeFor(id)) return this.fixed();
    return gotNode
      ? {
          result: "unfixed",
          reason: `Karpenter starts a node in ${zones[1]} only if the volume is not split`,
        }
      : couldNotTell(
          `Karpenter started no node in ${zones[1]} for either volume. Try other --zones or another --node-pool`,
        );
  }

  /** Returns whether everything went. `connection` are the connection's, for advice. */
  async cleanUp(connection: Connection): Promise<boolean> {
    const failures: string[] = [];
    const note = (error: unknown): void => void failures.push(messageOf(error));
    for (const path of this.made.toReversed()) await this.remove(path).catch(note);
    // The pool's deletion would take its VMs too, but only once the garbage collector gets there.
    const claims = (await nodeClaimsOf(this.api, this.experiment).catch(note)) ?? [];
    for (const { metadata } of claims)
      await this.remove(named(NODE_CLAIMS, metadata.name)).catch(note);
    if (failures.length === 0) return true;
    const { id, namespace } = this.experiment;
    say(`Could not clean up: ${failures[0]}`);
    say(
      `Run: ${inProse(deleteLabelled("pod,pvc,pv,nodepool", namespace, `${PROBE_LABEL}=${id}`), connection)}`,
    );
    return false;
  }

  private async create(creations: Creation[]): Promise<void> {
    for (const creation of creations) {
      this.limits.signal.throwIfAborted();
      // Noted first: a request whose answer is lost may still have made the object.
      this.made.push(pathOf(creation));
      await this.api.send("POST", creation.collection, creation.object);
    }
  }

  private async remove(path: string): Promise<void> {
    await this.api.send("DELETE", path).catch((error: unknown) => {
      if (!hasStatus(error, 404)) throw error;
    });
  }

  /**
   * Karpenter reports on a pod once in five minutes. So a pod that it refuses for another reason
   * than the zone, such as a claim that is not yet bound, is replaced, each time a little later.
   */
  private async untilJudged(): Promise<boolean> {
    const { api, experiment } = this;
    const { id, zones } = experiment;
    let [attempt, replaceAt] = [0, 0];
    let pod: Creation | undefined;
    return this.until(async () => {
      if (await this.hasNodeFor(id)) return true;
      const refusals = pod ? await refusalsOf(api, experiment, pod.object.metadata.name) : [];
      if (refusals.some((message) => message.includes(`In [${zones[0]}]`))) return true;
      this.lastRefusal = refusals.at(-1) ?? this.lastRefusal;
      if (pod && (refusals.length === 0 || Date.now() < replaceAt)) return false;
      if (pod) await this.remove(pathOf(pod));
      pod = podFor(experiment, `${id}-${++attempt}`, id);
      replaceAt = Date.now() + attempt * 2000;
      await this.create([pod]);
      return false;
    });
  }

  private async until(condition: () => Promise<boolean>): Promise<boolean> {
    const { timeoutSeconds, signal } = this.limits;
    const deadline = Date.now() + timeoutSeconds * 1000;
    while (!(await condition())) {
      if (Date.now() > deadline) return false;
      await sleep(POLL_MS, undefined, { signal });
    }
    return true;
  }

  private hasNodeFor(volume: string): Promise<boolean> {
    return hasNodeFor(this.api, this.experiment, volume);
  }

  private fixed(): Finding {
    const [, zone] = this.experiment.zones;
    return {
      result: "fixed",
      reason: `Karpenter started a node in ${zone}, the split volume's second zone`,
    };
  }

  private lastRefusalNote(): string {
    return this.lastRefusal && ` (it said: ${this.lastRefusal})`;
  }
}

const pathOf = ({ collection, object }: Creation): string =>
  named(collection, object.metadata.name);
