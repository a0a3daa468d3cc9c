// The guard's decision and what a NapCluster holds, as one check of losses.
import type { Check } from "../../losses/before-up";
import type { Holding, Sources } from "../../losses/holding";
import { heldAs, holdingsOfComponent } from "../../losses/kinds";
import { clusterAt, groupAt } from "../../losses/kinds/in-azure";
import type { PriorState } from "../../state/prior-state";
import { storedResource } from "../../state/stored-resource";
import type { ClusterSpec } from "../cluster/spec";
import type { Decision } from "./decision";
import type { Facts } from "./facts";
import { isApiOpen } from "./fixed-properties";

interface Judged {
  facts: Facts;
  decision: Decision;
  spec: ClusterSpec;
  state: PriorState;
}

export function lossCheckOf({ facts, decision, spec, state }: Judged, stack?: Check): Check {
  const { refusal, notices, replaced } = decision;
  const whole: Check = stack ?? {
    holdings: holdingsOfComponent(state),
    // An Output that a preview does not know still counts as set.
    wanted: { ...spec.planned, ...spec, ...withoutUnknown(facts.spec) },
    tokens: spec.confirmDeletion,
    sources: {},
    component: state.stored.name,
  };
  const inputs = facts.inputs ?? (facts.hasCustomize ? undefined : facts.fromSettings);
  return {
    ...whole,
    sources: isMidReplacement(facts) ? withoutOldCluster(whole.sources) : whole.sources,
    holdings: withLiveAllowList(whole.holdings, facts, state),
    wanted: { ...whole.wanted, isApiOpen: inputs && isApiOpen(inputs) },
    replaced: [...(whole.replaced ?? []), ...replaced, ...goneFromAzure(facts)],
    judgements: [...(whole.judgements ?? []), ...(refusal ? [refusal] : notices)],
  };
}

/** After a replacement that was interrupted, or a deletion by hand, what was in them is lost already. */
const goneFromAzure = ({ prior, cluster, group }: Facts): Holding[] => [
  ...(prior.cluster?.id && !cluster ? [clusterAt(prior.cluster.id)] : []),
  ...(prior.group?.id && !group ? [groupAt(prior.group.id)] : []),
];

const isMidReplacement = ({ prior, cluster }: Facts): boolean =>
  !!prior.intent.mayReplace || (!!prior.clusterUid && prior.clusterUid !== cluster?.resourceUID);

/** The stored provider may still be that of the old cluster, which holds nothing any more. */
function withoutOldCluster({ cluster, ...others }: Sources): Sources {
  const list = async (
    path: string,
    query?: Record<string, string>,
  ): Promise<Record<string, unknown>[]> =>
    (await cluster?.()
      .then((client) => client.list(path, query))
      .catch(() => undefined)) ?? [];
  return { ...others, cluster: async () => ({ list, find: async () => undefined }) };
}

const withoutUnknown = (known: object): object =>
  Object.fromEntries(Object.entries(known).filter(([, value]) => value !== undefined));

/** Somebody may have added or removed the allow-list in Azure, and the next update would undo that. */
function withLiveAllowList(holdings: Holding[], { cluster }: Facts, state: PriorState): Holding[] {
  if (!cluster) return holdings;
  return [
    ...holdings.filter(({ kind, isOfExtension }) => kind !== "allowList" || isOfExtension),
    ...heldAs("allowList", [storedResource("", { ...cluster })], state),
  ];
}
