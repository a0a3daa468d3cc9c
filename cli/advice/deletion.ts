// Every command that deletes a pod or a claim. Each follows the steps that retain and reserve its disks.

import type { Claim, ClaimName } from "../model/claim";
import { getOrCreate } from "../model/get-or-create";
import { qualifiedName } from "../model/metadata";
import type { Node } from "../model/node";
import type { Pod } from "../model/pod";
import type { Volume } from "../model/volume";
import {
  comesFromTemplate,
  indexAmongOwners,
  isReplaced,
  workloadOf,
  type Workload,
} from "../model/workload";
import { listed } from "../output/wording";
import type { Cluster } from "../scheduling/cluster";
import { OUT_OF_SERVICE } from "../scheduling/health";
import { contextOf, type PodContext } from "../scheduling/mounts";
import {
  jsonPatch,
  kubectl,
  mergePatch,
  patchInPipe,
  type Command,
  type Step,
  type Word,
} from "./command";
import { createClaim, reserve, retainSteps, untilBound } from "./volumes";

const inNamespaceOf = ({ metadata }: Pod | Claim, ...words: Word[]): Command[] => [
  ["kubectl", ...words.slice(0, 3), "-n", metadata.namespace, ...words.slice(3)],
];

const unique = <Item>(items: Item[]): Item[] => [...new Set(items)];

/** What the end of these pods would do to their disks, and the commands that prevent it. */
function safeguards(cluster: Cluster, pods: Pod[], exempt?: Claim): Step[] {
  const mounts = pods.flatMap((pod) =>
    contextOf(cluster, pod).mounts.map((mount) => ({ ...mount, pod })),
  );
  const lasting = mounts.filter(
    ({ claim, isEphemeral }) => !isEphemeral && (!exempt || claim !== exempt),
  );
  const ending = unique(
    lasting.flatMap(({ claim, volume }) => (claim?.metadata.deletionTimestamp && volume) || []),
  );
  const owned = lasting.flatMap(({ pod, claim, volume }) =>
    claim && !claim.metadata.deletionTimestamp && indexAmongOwners(pod, claim) >= 0
      ? { pod, claim, volume }
      : [],
  );
  const unseen = lasting.filter(({ claim, volume }) =>
    claim ? claim.metadata.deletionTimestamp && !volume : !seesClaimsOfAll(cluster),
  );
  const say = (when: unknown[], text: string): string[] => (when.length > 0 ? [text] : []);
  return [
    ...say(
      unseen,
      `Not all can be seen about ${listed(unique(unseen.map(({ claimName }) => claimName)))}. A claim that is being deleted, or that its pod owns, goes with the pod: first set its volume's reclaim policy to Retain.`,
    ),
    ...say(ending, "A claim is being deleted, and goes with its pod."),
    ...ending.flatMap(reserve),
    ...say(owned, "A pod owns its claim, which would be deleted with it."),
    ...owned.flatMap(({ pod, claim, volume }) => disown(pod, claim, volume)),
    ...say(
      mounts.filter(({ isEphemeral }) => isEphemeral),
      "Deleting a pod deletes its ephemeral volumes, with any data on them.",
    ),
  ];
}

const seesClaimsOfAll = (cluster: Cluster): boolean =>
  !cluster.onlyNamespace && cluster.unreadKinds("persistentvolumeclaims").length === 0;

function disown(pod: Pod, claim: Claim, volume?: Volume): Step[] {
  const path = `/metadata/ownerReferences/${indexAmongOwners(pod, claim)}`;
  const operations = [
    { op: "test", path: `${path}/name`, value: pod.metadata.name },
    { op: "remove", path },
  ];
  return [
    ...(volume ? retainSteps(volume) : []),
    "Take the pod off the claim's owners, so that the claim stays:",
    inNamespaceOf(claim, "patch", "pvc", claim.metadata.name, ...jsonPatch(operations)),
  ];
}

/** Cached, since every pod of a workload needs the same safeguards. */
const safeguardsByWorkload = new WeakMap<Pod[], Step[]>();
const safeguardsOfAll = (cluster: Cluster, pods: Pod[]): Step[] =>
  getOrCreate(safeguardsByWorkload, pods, () => safeguards(cluster, pods));

/** Deletes and creates a pod that nothing owns, with a patch to it. */
function recreate(pod: Pod, patch: string[] = []): Command[] {
  return [
    ...inNamespaceOf(pod, "get", "pod", pod.metadata.name, "-o", "json"),
    ...(patch.length > 0 ? [patchInPipe(patch)] : []),
    patchInPipe(mergePatch({ spec: { nodeName: null } })),
    ["kubectl", "replace", "--force", "-f", "-"],
  ];
}

function startAgain(pod: Pod, ...flags: string[]): Step {
  const owner = workloadOf(pod);
  if (!owner) return recreate(pod);
  return isReplaced(pod)
    ? inNamespaceOf(pod, "delete", "pod", [pod.metadata.name], ...flags)
    : `Have the ${owner.kind} ${owner.name} replace the pod ${pod.metadata.name}. If you just delete it, nothing may make it again.`;
}

export const restart = ({ cluster, pod }: PodContext, advice: string): Step[] => [
  ...safeguards(cluster, [pod]),
  advice,
  startAgain(pod),
];

/** A change to a pod's spec, as kubectl's flags for a patch to the object that has it at `path`. */
export type SpecChange = (path: string[]) => string[];

/**
 * Makes the change where it lasts: in the workload, whose pods then restart. A StatefulSet does not
 * replace a pod that is not Ready, so one that `isStuck` is deleted.
 */
export function changeSpec(
  context: PodContext,
  advice: string,
  change: SpecChange,
  isStuck: boolean,
): Step[] {
  const { cluster, pod } = context;
  const owner = workloadOf(pod);
  if (!owner) {
    const how = `${advice}. This deletes the pod and creates it again:`;
    return [...safeguards(cluster, [pod]), how, recreate(pod, change(["spec"]))];
  }
  if (!["Deployment", "StatefulSet"].includes(owner.kind))
    return [`${advice}, in the ${owner.kind} ${owner.name}.`];
  const how = `${advice}. This edits the ${owner.kind} and restarts its pods; change it in git too:`;
  return [
    ...patchWorkload(context, owner, how, change(["spec", "template", "spec"])),
    ...(owner.kind === "StatefulSet" && isStuck
      ? [startAgain(pod, "--ignore-not-found", "--wait=false")]
      : []),
  ];
}

export const patchWorkload = (
  { cluster, pod }: PodContext,
  { kind, name }: Workload,
  advice: string,
  patch: string[],
): Step[] => [
  ...safeguardsOfAll(cluster, cluster.replicasOf(pod)),
  advice,
  inNamespaceOf(pod, "patch", kind.toLowerCase(), [name], ...patch),
];

/** Kubernetes then deletes all pods of the nodes, and detaches their disks. */
export function releaseNodes(cluster: Cluster, nodes: Node[]): Step[] {
  const names = nodes.map(({ metadata }) => metadata.name);
  const pods = nodes.flatMap((node) => cluster.podsOn(node));
  const bare = pods.filter((pod) => !workloadOf(pod) && !pod.metadata.deletionTimestamp);
  const saved = [...Map.groupBy(bare, ({ metadata }) => metadata.namespace)].map(
    ([namespace, all]) =>
      kubectl(
        "get",
        "pod",
        all.map(({ metadata }) => metadata.name),
        "-n",
        namespace,
        "-o",
        "yaml",
      ),
  );
  return [
    "First make sure in Azure that each VM is off: taking a disk from a VM that still writes can lose or corrupt data. Their IDs:",
    kubectl("get", "node", names, "-o", "custom-columns=VM:.spec.providerID"),
    ...safeguards(cluster, pods),
    ...(saved.length > 0 ? ["Nothing makes these pods again, so save them:", ...saved] : []),
    "Then release the pods and their disks:",
    [
      [
        "kubectl",
        "taint",
        "node",
        names,
        `${OUT_OF_SERVICE}=nodeshutdown:NoExecute`,
        "--overwrite",
      ],
    ],
  ];
}

/**
 * Ends the claim, if there is one, and binds a new one of that name to `volume`. The volume is
 * reserved first, so that a StatefulSet, which makes the claim at once, gets no empty disk.
 */
export function replaceClaim(cluster: Cluster, metadata: ClaimName, volume: Volume): Step[] {
  const { name } = metadata;
  const claim = cluster.claims.get(qualifiedName(metadata));
  const current = cluster.volumes.get(claim?.spec.volumeName ?? "");
  const users = cluster.podsUsing({ metadata });
  const maker = users.find((user) => comesFromTemplate(user, name));
  // Only a pod with a node holds a claim. A StatefulSet looks at its claims when it makes a pod.
  const restarted = users.filter((user) => user.spec.nodeName || user === maker);
  const deletion =
    claim && !claim.metadata.deletionTimestamp
      ? [
          "Delete the claim, which goes once no pod on a node uses it:",
          inNamespaceOf(claim, "delete", "pvc", [name], "--wait=false"),
        ]
      : [];
  const how = maker
    ? "Restart the pod. Its StatefulSet makes the claim again, which binds the volume if its template asks for no more than that has:"
    : "Restart what uses the claim:";
  return [
    ...(current && current !== volume ? retainSteps(current) : []),
    ...reserve(volume),
    ...safeguards(cluster, restarted, claim),
    ...deletion,
    ...(restarted.length > 0
      ? [how, ...restarted.map((user) => startAgain(user, "--wait=false"))]
      : []),
    ...(maker ? [] : createClaim(volume, claim)),
    ...untilBound(volume),
  ];
}
