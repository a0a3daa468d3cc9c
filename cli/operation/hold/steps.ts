// How pods are stopped and started. Each `untilX` gives the next step toward X, or nothing once X holds.
import { inProse, type Connection } from "../../advice/command";
import { resumeCommand } from "../../advice/operations";
import { holdIn, type Binding, type Hold, type Policy } from "../../model/hold";
import { hasEnded, isPodReady, podsMounting, type Pod } from "../../model/pod";
import {
  CONTROLLER_KINDS,
  controllerOf,
  ownerOf,
  podsWanted,
  usesClaim,
  type Controller,
} from "../../model/workload";
import { controllersPath, inNamespace, named } from "../../read/paths";
import { create, failing, patch, remove, wait, type Wait, type Write } from "../step";
import { bindingFor, BINDINGS, POLICIES, policyFor } from "./policy";

/** A controller that was refused a pod backs off for up to 1,000 s. Any change to it ends that. */
const WAKE = "pv-zone-fix/wake";

export interface HoldState {
  hold: Hold;
  connection: Connection;
  /** For a new policy. */
  token: string;
  policy?: Policy;
  /** The workload's one binding, which may belong to another hold. */
  binding?: Binding;
  /** The policy that it binds. */
  boundPolicy?: Policy;
  /** Whether the API server denies what the policy forbids. It lags by up to a second. */
  isEnforced: boolean;
  /** What else refused the dry run that tests this. */
  otherRefusal?: string;
  /** All of the namespace's. */
  pods: Pod[];
  controllers: Controller[];
  /** The node that one of the volumes is attached to. */
  attachedTo?: string;
  /** Since this run last woke the controllers. */
  secondsSinceWake?: number;
}

/** `waitsFor` is what a refused eviction, or a controller that was woken, leaves to wait for. */
export type HoldStep = Wait | (Write & { role?: "evict" | "wake"; waitsFor?: string });

export const isInPlace = ({ hold, binding }: Pick<HoldState, "hold" | "binding">): boolean =>
  binding?.spec.policyName === hold.name;

/** It stays the same exactly as long as the hold is unbroken. Undefined without a hold. */
export function identityOf(
  state: Pick<HoldState, "hold" | "policy" | "binding">,
): string | undefined {
  const { policy, binding } = state;
  if (!policy || !binding || !isInPlace(state)) return undefined;
  return [policy, binding].map(({ metadata }) => `${metadata.uid}.${metadata.generation}`).join();
}

export const heldPods = ({ pods, hold }: HoldState): Pod[] => podsMounting(pods, hold.claims);

const unbinding = (binding: Binding): Write =>
  remove("lifted the hold", named(BINDINGS, binding.metadata.name), binding);

/** The policy comes first and goes last, so a binding without one is a leftover. */
export function untilHeld(state: HoldState): HoldStep | undefined {
  const { hold, policy, binding, boundPolicy, otherRefusal } = state;
  if (!policy) return create("created the hold's policy", POLICIES, policyFor(hold, state.token));
  if (!binding) return create("put the hold in place", BINDINGS, bindingFor(hold));
  if (!boundPolicy) return unbinding(binding);
  if (!isInPlace(state)) {
    const other = holdIn(boundPolicy);
    const advice = other
      ? `. If it was interrupted, run: ${inProse(resumeCommand(other), state.connection)}`
      : "";
    return wait(`another hold on ${hold.workload} to end${advice}`);
  }
  if (state.isEnforced) return undefined;
  const reason = "the API server to enforce the hold";
  return otherRefusal ? failing(reason, otherRefusal) : wait(reason);
}

/** Pods that have ended go too, since they would keep a claim from being deleted. */
export function untilStopped(state: HoldState): HoldStep | undefined {
  const pods = heldPods(state);
  const next = pods.find(({ metadata }) => !metadata.deletionTimestamp);
  if (next) return untilOthersAreReady(next, state) ?? eviction(next);
  if (pods[0]) return wait(`the pod ${pods[0].metadata.name} to end`);
  return state.attachedTo ? wait(`the disk to be detached from ${state.attachedTo}`) : undefined;
}

/** So that a StatefulSet without a budget also loses no more than one replica. */
function untilOthersAreReady(next: Pod, state: HoldState): Wait | undefined {
  const set = controllerOf(next, state.controllers);
  if (set?.kind !== "StatefulSet" || !isPodReady(next)) return undefined;
  const held = heldPods(state);
  const others = state.pods.filter(
    (pod) => ownerOf(pod)?.uid === set.metadata.uid && !held.includes(pod),
  );
  return others.filter(isPodReady).length < set.spec.replicas - podsWanted(set, state.hold.claims)
    ? wait(`the other replicas of ${set.metadata.name} to be Ready`)
    : undefined;
}

function eviction({ metadata: { name, namespace, uid } }: Pod): HoldStep {
  const body = {
    apiVersion: "policy/v1",
    kind: "Eviction",
    metadata: { name, namespace },
    deleteOptions: { preconditions: { uid } },
  };
  const path = `${named(inNamespace(namespace, "pods"), name)}/eviction`;
  const waitsFor = `a disruption budget to allow the eviction of ${name}`;
  return { ...create(`evicted the pod ${name}`, path, body), role: "evict", waitsFor };
}

/** Removes both objects, and does not wait for the pods. */
export function untilRemoved(state: HoldState): Write | undefined {
  const { policy, binding } = state;
  if (binding && isInPlace(state)) return unbinding(binding);
  return (
    policy && remove("removed the hold's policy", named(POLICIES, policy.metadata.name), policy)
  );
}

/** Lifts the hold, and waits until as many pods are Ready as were before. */
export function untilStarted(state: HoldState): HoldStep | undefined {
  const { hold, binding } = state;
  if (binding && isInPlace(state)) return unbinding(binding);
  if (state.isEnforced) return wait("the API server to drop the hold");
  const users = state.controllers.filter((user) =>
    hold.claims.some((claim) => usesClaim(user, claim)),
  );
  const wanted = users.reduce((sum, user) => sum + podsWanted(user, hold.claims), 0);
  const pods = heldPods(state).filter((pod) => !hasEnded(pod) && !pod.metadata.deletionTimestamp);
  const isScalable = CONTROLLER_KINDS.some((kind) => hold.workload?.startsWith(`${kind}/`));
  const isBack =
    pods.filter(isPodReady).length >= Math.min(hold.ready, isScalable ? wanted : Infinity);
  const waitsFor = `the pod of ${hold.claims.join(" and ")} to be Ready`;
  const waking = wake(users, pods, state);
  if (waking) return { ...waking, role: "wake", waitsFor };
  const woken = users.find(({ metadata }) => metadata.annotations?.[WAKE]);
  if (woken && (isBack || pods.length >= wanted)) return annotating(woken, null);
  return isBack ? untilRemoved(state) : wait(waitsFor);
}

/** Another API server may enforce the hold a little longer, so once may not be enough. */
function wake(
  users: Controller[],
  pods: Pod[],
  { hold, token, secondsSinceWake = Infinity }: HoldState,
): Write | undefined {
  if (secondsSinceWake < 2) return undefined;
  const user = users.find(
    (each) =>
      pods.filter((pod) => controllerOf(pod, [each])).length < podsWanted(each, hold.claims),
  );
  return user && annotating(user, token);
}

const annotating = (
  { kind, metadata: { name, namespace, uid } }: Controller,
  value: string | null,
): Write =>
  patch(
    value ? `woke the ${kind} ${name}` : `removed the annotation that woke the ${kind} ${name}`,
    named(controllersPath(namespace, kind), name),
    { metadata: { uid, annotations: { [WAKE]: value } } },
  );
