// What a NapCluster records in the state, and what the guard reads back from it.
import { z } from "zod";
import { azureIdsOf } from "../../losses/kinds/in-azure";
import { type PriorState } from "../../state/prior-state";
import { textOf, type StoredResource } from "../../state/stored-resource";
import { TYPES } from "../../state/types";

/** The outputs of the NapCluster itself, which are written once its cluster is up. */
const outcome = z.object({
  /** The `resourceUID` of the cluster that came up. */
  clusterUid: z.string().optional().catch(undefined),
  /** A digest of the cluster's inputs, to tell an edit from drift. */
  declaration: z.string().optional().catch(undefined),
  /** The path of each value in `clusterOverrides`. */
  overridden: z.array(z.array(z.string())).optional().catch(undefined),
});

/** The outputs of its child ClusterIntent, which are written before the cluster is touched. */
const intent = z.object({
  /** A cluster that the run may create, and the `resourceUID` of the one whose place it takes. */
  creates: z
    .object({ id: z.string(), inPlaceOf: z.string().optional() })
    .optional()
    .catch(undefined),
  mayReplace: z.boolean().optional().catch(undefined),
});
export type Intent = z.output<typeof intent>;

export type PriorCluster = z.output<typeof outcome> & {
  /** That of the last run. */
  intent: Intent;
  group?: StoredResource;
  cluster?: StoredResource;
  /** A group or cluster that `pulumi state rename` has renamed, and the name that the program gives it. */
  renamed?: { urn: string; formerName: string };
  subnet?: { id?: string; range?: string };
  /** The IDs of all that the stack has made in Azure. */
  ownIds: string[];
};

export function priorClusterOf(state: PriorState, recordedIntent: unknown): PriorCluster {
  const [group, cluster, subnet] = [TYPES.group, TYPES.cluster, TYPES.subnet].map((type) =>
    state.child(type),
  );
  const [renamed] = [group, cluster].flatMap((child) => {
    const formerName = state.formerName(child);
    return child && formerName ? [{ urn: child.urn, formerName }] : [];
  });
  return {
    ...outcome.parse(state.record),
    intent: intent.parse(recordedIntent),
    group,
    cluster,
    renamed,
    subnet: subnet && { id: subnet.id, range: textOf(subnet, "addressPrefix") },
    ownIds: azureIdsOf(state.all),
  };
}
