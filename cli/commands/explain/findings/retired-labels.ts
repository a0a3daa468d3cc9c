// A volume whose node affinity asks for labels that no node has any more.
import { renameRetiredLabels } from "../../../advice/volumes";
import type { Expression } from "../../../model/node-selector";
import { RETIRED_LABELS } from "../../../model/zones";
import { listed, sentence } from "../../../output/wording";
import { perCluster } from "../../../scheduling/cluster";
import { ruleOf, volumeNames, type PodContext } from "../../../scheduling/mounts";
import type { Finding } from "../finding";
import { nameOf } from "../wording";

const labelsOfNodes = perCluster(
  ({ nodes }) =>
    new Set([...nodes.values()].flatMap(({ metadata }) => Object.keys(metadata.labels))),
);

/** Karpenter reads such a key as its successor and starts a node. The scheduler does not. */
export function retiredLabelsFinding({ cluster, mounts }: PodContext): Finding | undefined {
  const isMissing = ({ key, operator }: Expression): boolean =>
    operator === "In" && RETIRED_LABELS.has(key) && !labelsOfNodes(cluster).has(key);
  const atFault = mounts.filter(
    (mount) =>
      mount.volume && ruleOf(mount)?.every((term) => term.matchExpressions.some(isMissing)),
  );
  if (atFault.length === 0 || cluster.nodes.size === 0) return undefined;
  const keys = atFault
    .flatMap((mount) => ruleOf(mount) ?? [])
    .flatMap((term) => term.matchExpressions.filter(isMissing));
  const fact = `asks for ${listed([...new Set(keys.map(({ key }) => key))])}, which no node has. A new node would not either`;
  return {
    cause: "zone",
    volumes: volumeNames(atFault),
    message: atFault.map((mount) => sentence(`${nameOf(mount)} ${fact}`)).join(" "),
    summary: `A volume ${fact}.`,
    remedy: [
      "Give the volume the keys of topology.kubernetes.io in their place. The API server allows that one edit of a node affinity:",
      ...atFault.flatMap(({ volume }) => (volume ? [renameRetiredLabels(volume)] : [])),
    ],
  };
}
