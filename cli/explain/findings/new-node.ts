// A pod for which Karpenter or the cluster autoscaler is starting a node, or has failed to.
import { describe, kubectl, type Finding, type Step } from "../finding";
import { isReady, isSilent } from "../health";
import {
  autoscalersWord,
  karpentersRefusal,
  karpentersWord,
  lastWords,
  launchFailure,
  nomineeIn,
} from "../last-words";
import { allRulesOf, volumeNames, type Subject } from "../mounts";
import { censusOf } from "../peers/census";
import { zonesAllowedBy } from "../places";
import { unweighedCaveat } from "../unweighed";
import { listed, quoted, quotedError } from "../wording";
import { zoneOfNode } from "../zones";
import { hasSeveralTerms } from "./split";

/** They know the node groups and sizes that explain cannot see, so their word goes first. */
export function newNodeFinding(subject: Subject): Finding | undefined {
  const autoscaler = autoscalersWord(subject);
  if (autoscaler?.reason === "TriggeredScaleUp")
    return unexplained(subject, "The cluster autoscaler is adding a node for the pod.");
  if (autoscaler?.isWarning)
    return noVm(`The cluster autoscaler says: ${quotedError(autoscaler.message)}`, []);

  if (!awaitsNodeClaim(subject)) return undefined;
  return (
    capacityFinding(subject) ?? unexplained(subject, "Karpenter has chosen a node for the pod.")
  );
}

/** Once its node has come up, or died, the choice no longer explains the wait. */
function awaitsNodeClaim(subject: Subject): boolean {
  const word = karpentersWord(subject);
  if (word?.reason !== "Nominated" || !nomineeIn(word, "nodeclaim")) return false;
  const node = subject.cluster.nodes.get(nomineeIn(word, "node") ?? "");
  return !node || !(isReady(node) || isSilent(node));
}

export function capacityFinding(subject: Subject): Finding | undefined {
  const failure = launchFailure(subject);
  if (!failure) return undefined;
  const word = `Of the NodeClaim ${failure.name}, Karpenter says: ${quotedError(failure.error)}`;
  return noVm(word, ["To see what it tries now:", kubectl("describe", "nodeclaims")]);
}

const NO_VM = "Azure gave no VM for the pod.";

const noVm = (word: string, more: Step[]): Finding => ({
  cause: "capacity",
  volumes: [],
  message: `${NO_VM} ${word}`,
  summary: NO_VM,
  remedy: [
    "For a quota, ask Azure to raise it. If Azure lacks the size in that zone, let the pool use more sizes or families.",
    ...more,
  ],
});

/** When nothing that explain weighs is in the pod's way. */
export function unexplained(subject: Subject, fact: string): Finding {
  const { cluster, pod, mounts } = subject;
  const caveat = unweighedCaveat(subject, censusOf(cluster));
  const split = volumeNames(mounts.filter(hasSeveralTerms));
  const hint = `If that rules out the first zone of the split volume ${listed(split)}, Karpenter before 1.12.1 starts no node, and pv-zone-fix repair helps.`;
  const caveats = caveat.length > 0 && split.length > 0 ? [...caveat, hint] : caveat;
  const refusal = karpentersRefusal(subject);
  return {
    cause: "other",
    volumes: [],
    message: [fact, ...caveats, ...lastWords(subject)].join(" "),
    summary: refusal
      ? `Karpenter starts no node: ${quoted(refusal.replace(/, requirements=.*/s, ""))}`
      : fact,
    remedy: [
      `${refusal ? "Karpenter starts no node until what it names is corrected. If you have just done that, wait a minute." : whatToExpect(subject)} To read the events:`,
      describe("pod", pod),
      ...(cluster.pools.size > 0
        ? [kubectl("describe", refusal ? "nodepools" : "nodeclaims")]
        : []),
    ],
    unexplained: true,
  };
}

/** One silent node does not show that its zone is down, but may be all that is left to show it. */
function whatToExpect(subject: Subject): string {
  const { cluster } = subject;
  const [zone, ...others] = zonesAllowedBy(cluster, allRulesOf(subject));
  const nodes =
    others.length > 0
      ? []
      : [...cluster.nodes.values()].filter((node) => zoneOfNode(node) === zone);
  return nodes.some(isSilent) && !nodes.some(isReady)
    ? `The pod can run only in ${zone}, where no node answers. If that zone is down, the pod has to wait for it.`
    : "A new node takes a few minutes.";
}
