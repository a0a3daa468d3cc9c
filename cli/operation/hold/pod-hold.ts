import { randomBytes } from "node:crypto";
import { messageOf } from "../../../core";
import { hasStatus, type Api } from "../../read/api";
import type { AttachedNode } from "../attachments";
import { claimsPath, inNamespace, named } from "../../model/objects";
import { sharedList } from "../../read/shared-list";
import { controller, controllersPath, isReady, livePod, podsMounting } from "../../model/workload";
import type { Controller, Pod } from "../../model/workload";
import type { Turn } from "../loop";
import { failing, wait, type Wait } from "../step";
import { binding, bindingName, BINDINGS, POLICIES, policy, type Hold } from "./policy";
import { identityOf, isBound, type HoldState, type HoldStep } from "./steps";

/** What the holds of one run share. */
export interface HoldClient {
  api: Api;
  /** Sends no request twice: a budget's refusal has the same status as a busy server's. */
  evictor: Api;
  attachedNode: AttachedNode;
  podsIn(namespace: string): Promise<Pod[]>;
  /** Those that can make the held pods. */
  controllersOf(hold: Hold): Promise<Controller[]>;
}

export function holdClient(api: Api, evictor: Api, attachedNode: AttachedNode): HoldClient {
  const [pods, controllers] = [sharedList(api, livePod), sharedList(api, controller)];
  const ofKind = async (namespace: string, kind: Controller["kind"]): Promise<Controller[]> =>
    (await controllers(controllersPath(namespace, kind))).map((item) => ({ ...item, kind }));
  return {
    api,
    evictor,
    attachedNode,
    podsIn: (namespace) => pods(inNamespace(namespace, "pods")),
    controllersOf: ({ namespace, workload = "" }) =>
      ofKind(namespace, workload.startsWith("StatefulSet/") ? "StatefulSet" : "ReplicaSet"),
  };
}

type Objects = Pick<HoldState, "hold" | "policy" | "binding" | "boundPolicy">;
type Enforcement = Pick<HoldState, "isEnforced" | "otherRefusal">;

/** Reads the state of one hold, and sends the writes of its operation. */
export class PodHold {
  /** The hold that the API server was last seen to enforce, or "none". */
  private proven?: string;
  private wokeAt?: number;

  constructor(private readonly client: HoldClient) {}

  /** `claim` is a manifest of one of the held claims, which the cluster would take but for the hold. */
  async observe(hold: Hold, claim: object, isStarting: boolean): Promise<HoldState> {
    const objects = await this.objectsOf(hold);
    const enforcement = await this.enforcementOf(objects, claim);
    // In this order: no pod can be added to the list once the hold is enforced, and no attachment
    // once there is no pod.
    const pods = await this.client.podsIn(hold.namespace);
    const own = podsMounting(pods, hold.claims);
    const isHeld = isBound(objects);
    const [controllers, attachedTo] = await Promise.all([
      (isHeld ? own.some(isReady) : isStarting && !enforcement.isEnforced)
        ? this.client.controllersOf(hold)
        : [],
      isHeld && own.length === 0 ? this.client.attachedNode(hold.volumes) : undefined,
    ]);
    const secondsSinceWake = this.wokeAt && (Date.now() - this.wokeAt) / 1000;
    const token = randomBytes(4).toString("hex");
    return { ...objects, ...enforcement, token, pods, controllers, attachedTo, secondsSinceWake };
  }

  /** A write that fails is a wait: the next look at the cluster decides again. */
  async attempt(
    step: Exclude<HoldStep, Wait>,
    onWrite: (did: string) => void,
  ): Promise<Turn<never>> {
    const { method, path, body, did, role, waitsFor = "" } = step;
    try {
      await (role === "evict" ? this.client.evictor : this.client.api).send(method, path, body);
    } catch (error) {
      if (role === "evict" && hasStatus(error, 429)) return wait(waitsFor, error.message);
      return failing(`the cluster to take the step "${did}"`, messageOf(error));
    }
    onWrite(did);
    if (role !== "wake") return { kind: "wrote" };
    this.wokeAt = Date.now();
    return wait(waitsFor);
  }

  private async objectsOf(hold: Hold): Promise<Objects> {
    const { api } = this.client;
    const bound = await api.find(named(BINDINGS, bindingName(hold)), binding);
    const own = await api.find(named(POLICIES, hold.name), policy);
    const objects = { hold, policy: own, binding: bound };
    const boundPolicy = isBound(objects)
      ? own
      : bound && (await api.find(named(POLICIES, bound.spec.policyName), policy));
    return { ...objects, boundPolicy };
  }

  /** Asks by a dry run, until the answer agrees with the objects. */
  private async enforcementOf(objects: Objects, claim: object): Promise<Enforcement> {
    const identity = identityOf(objects);
    if (this.proven === (identity ?? "none")) return { isEnforced: !!identity };
    const path = `${claimsPath(objects.hold.namespace)}?dryRun=All`;
    const refusal = await this.client.api.send("POST", path, claim).then(
      () => undefined,
      (error: unknown) => (hasStatus(error, 409) ? undefined : messageOf(error)),
    );
    const isEnforced = !!refusal?.includes(denialOf(objects));
    this.proven = isEnforced === !!identity ? (identity ?? "none") : undefined;
    return { isEnforced, otherRefusal: refusal };
  }
}

/** What the API server quotes when this very hold denies a request, or else any hold of its name. */
const denialOf = (objects: Objects): string =>
  (identityOf(objects) && objects.policy?.spec.validations[0]?.message) ?? `'${objects.hold.name}'`;
