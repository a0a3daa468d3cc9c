// What the cluster shows of Karpenter's decisions.
import { z } from "zod";
import { POOL_LABEL } from "../../../core/labels";
import { metadata } from "../../model/metadata";
import type { Api } from "../../read/api";
import { inNamespace } from "../../read/paths";
import { NODE_POOLS, POD_LABEL, PROBE_LABEL, requirement, type Experiment } from "./objects";

export const NODE_CLAIMS = "/apis/karpenter.sh/v1/nodeclaims";

const conditions = z.array(z.object({ type: z.string(), status: z.string() })).default([]);
const poolStatus = z.object({ status: z.object({ conditions }).optional() });
const nodeClaim = z.object({ metadata, spec: z.object({ requirements: z.array(requirement) }) });
const event = z.object({
  message: z.string().default(""),
  source: z.object({ component: z.string().optional() }).default({}),
  reportingComponent: z.string().optional(),
});

export async function isPoolReady(api: Api, { id }: Experiment): Promise<boolean> {
  const [pool] = await api.list(NODE_POOLS, poolStatus, { labelSelector: `${PROBE_LABEL}=${id}` });
  return !!pool?.status?.conditions.some(
    ({ type, status }) => type === "Ready" && status === "True",
  );
}

export const nodeClaimsOf = (api: Api, { id }: Experiment): Promise<z.output<typeof nodeClaim>[]> =>
  api.list(NODE_CLAIMS, nodeClaim, { labelSelector: `${POOL_LABEL}=${id}` });

/** Any pod that tolerates everything can get a node from the probe's pool, but not with this label. */
export async function hasNodeFor(
  api: Api,
  experiment: Experiment,
  volume: string,
): Promise<boolean> {
  return (await nodeClaimsOf(api, experiment)).some(
    ({ metadata: { labels }, spec }) =>
      labels?.[POD_LABEL] === volume ||
      spec.requirements.some(({ key, values }) => key === POD_LABEL && values?.join() === volume),
  );
}

/** Karpenter's reasons for starting no node for a pod. */
export async function refusalsOf(
  api: Api,
  { namespace }: Experiment,
  pod: string,
): Promise<string[]> {
  const fieldSelector = `involvedObject.name=${pod},reason=FailedScheduling`;
  const events = await api.list(inNamespace(namespace, "events"), event, { fieldSelector });
  return events
    .filter(({ source, reportingComponent }) =>
      [source.component, reportingComponent].some((name) => name?.startsWith("karpenter")),
    )
    .map(({ message }) => message);
}
