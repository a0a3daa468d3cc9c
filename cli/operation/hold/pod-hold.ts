import { randomBytes } from "node:crypto";
import { messageOf } from "../../../core";
import type { Connection } from "../../advice/command";
import { binding, policy, type Hold } from "../../model/hold";
import { isPodReady, pod, podsMounting, type Pod } from "../../model/pod";
import { controllerOfKind, type Controller } from "../../model/workload";
import { connect, hasStatus, type Api, type ClusterOptions } from "../../read/api";
import { claimsPath, controllersPath, inNamespace, named } from "../../read/paths";
import { sharedList } from "../../read/shared-list";
import { attachedNodeIn, type AttachedNode } from "../attachments";
import type { Turn } from "../loop";
import { failing, wait, type Wait } from "../step";
import { bindingName, BINDINGS, POLICIES } from "./policy";
import { identityOf, isInPlace, type HoldState, type HoldStep } from "./steps";

/** What the holds of one run share. */
export interface HoldClient {
  api: Api;
  /** Sends no request twice: a budget's refusal has the same status as a busy server's. */
  evictor: Api;
  attachedNode: AttachedNode;
  connection: Connection;
  podsIn(namespace: string): Promise<Pod[]>;
  /** Those that can make the held pods. */
  controllersOf(hold: Hold): Promise<Controller[]>;
}

export function holdClient(api: Api, options: ClusterOptions & Connection): HoldClient {
  const pods = sharedList(api, pod);
  const controllers = {
    StatefulSet: sharedList(api, controllerOfKind("StatefulSet")),
    ReplicaSet: sharedList(api, controllerOfKind("ReplicaSet")),
  };
  const ofKind = (namespace: string, kind: keyof typeof controllers): Promise<Controller[]> =>
    controllers[kind](controllersPath(namespace, kind));
  return {
    api,
    evictor: connect(options, 1),
    attachedNode: attachedNodeIn(api),
    connection: options,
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
    const isHeld = isInPlace(objects);
    const [controllers, attachedTo] = await Promise.all([
      (isHeld ? own.some(isPodReady) : isStarting && !enforcement.isEnforced)
        ? this.client.controllersOf(hold)
        : [],
      isHeld && own.length === 0 ? this.client.attachedNode(hold.volumes) : undefined,
    ]);
    const secondsSinceWake = this.wokeAt && (Date.now() - this.wokeAt) / 1000;
    const token = randomBytes(4).toString("hex");
    const { connection } = this.client;
    return {
      ...objects,
      ...enforcement,
      connection,
      token,
      pods,
      controllers,
      attachedTo,
      secondsSinceWake,
    };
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
    const boundPolicy = isInPlace(objects)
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
