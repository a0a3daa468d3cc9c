import type { Owned } from "../../model/metadata";
import { hasEnded, isPodReady, podsMounting, type Pod } from "../../model/pod";
import { selectsLabels } from "../../model/selector";
import { controllerOf, foreignOwnerOf, ownerOf, type Workloads } from "../../model/workload";

/** Why the pods of these claims must not be evicted, or never could be. */
export function evictionRefusal(
  claims: Owned[],
  workloads: Workloads,
  allowOperator = false,
): string | undefined {
  const names = claims.map(({ metadata }) => metadata.name);
  const pods = podsMounting(workloads.pods, names).filter((pod) => !hasEnded(pod));
  const operator = [...pods, ...claims].map((owned) => operatorOf(owned, workloads)).find(Boolean);
  const lasting = lossRefusal(pods) ?? budgetRefusal(pods, workloads);
  if (lasting || !operator || allowOperator) return lasting;
  return `it is managed by the ${operator}, whose operator may rebuild or delete what it finds missing. Use the operator's own way, or pause it and give --allow-operator`;
}

/** Why an eviction would end one of the pods for good. */
export function lossRefusal(pods: Pod[]): string | undefined {
  const running = pods.filter((pod) => !hasEnded(pod) && !pod.metadata.deletionTimestamp);
  const bare = running.find((pod) => !ownerOf(pod));
  if (bare)
    return `the pod ${bare.metadata.name} has no controller, so nothing would start it again. Delete it first, and create it afterwards`;
  const job = running.find((pod) => ownerOf(pod)?.kind === "Job");
  return (
    job &&
    `the pod ${job.metadata.name} belongs to a Job, which an eviction could fail. Wait until it has ended`
  );
}

/** The first owner up the chain that is no StatefulSet, ReplicaSet or Deployment. */
function operatorOf(owned: Owned, workloads: Workloads): string | undefined {
  const known = controllerOf(owned, workloads.controllers);
  if (known) return operatorOf(known, workloads);
  const foreign = foreignOwnerOf(owned);
  return foreign && `${foreign.kind} ${foreign.name}`;
}

function budgetRefusal(pods: Pod[], { budgets }: Workloads): string | undefined {
  const covered = budgets.map(({ metadata: { name }, spec: { selector }, status }) => ({
    name,
    spare: Math.max(status.expectedPods - status.desiredHealthy, 0),
    pods: pods.filter(
      (pod) =>
        selector && pod.status.phase !== "Pending" && selectsLabels(selector, pod.metadata.labels),
    ),
  }));
  for (const pod of pods) {
    const names = covered.filter((budget) => budget.pods.includes(pod)).map(({ name }) => name);
    if (names.length > 1)
      return `the pod ${pod.metadata.name} is under the PodDisruptionBudgets ${names.join(" and ")}, and Kubernetes evicts no pod that has several. Remove all but one`;
  }
  const strict = covered.find((budget) => budget.pods.filter(isPodReady).length > budget.spare);
  return (
    strict &&
    `the PodDisruptionBudget ${strict.name} never allows more than ${strict.spare} of its pods to be down, and this takes ${strict.pods.length}. Loosen it for the time being`
  );
}
