// The Azure Monitor workspace, and the rule that sends the cluster's metrics to it.
import * as monitor from "@pulumi/azure-native/monitor";
import * as pulumi from "@pulumi/pulumi";
import { onlyAfter } from "../../pulumi/inputs";
import { type PriorState } from "../../state/prior-state";
import { textOf } from "../../state/stored-resource";
import { runError } from "../../pulumi/run-error";
import { location } from "../../settings";
import type { NapCluster } from "../cluster/nap-cluster";
import { doesNotExist, tryToFind } from "../look-up";
import { tiedOnlyToGroup } from "../place";
import { TYPES } from "../../state/types";

export interface MetricsWorkspace {
  id: pulumi.Output<string>;
  /** Azure takes what feeds or reads a workspace only in its region. */
  location: pulumi.Output<string>;
}

export function createWorkspace(
  name: string,
  { place, nameSuffix }: NapCluster,
  opts: pulumi.CustomResourceOptions,
): MetricsWorkspace {
  const args = { ...place, azureMonitorWorkspaceName: pulumi.interpolate`metrics-${nameSuffix}` };
  const { id } = new monitor.AzureMonitorWorkspace(
    name,
    tiedOnlyToGroup(args, place.resourceGroupName),
    opts,
  );
  return { id, location: pulumi.output(place.location) };
}

interface Existing {
  id: string;
  cluster: NapCluster;
  prior: Promise<PriorState>;
}

export function useWorkspace(existing: Existing, parent: pulumi.Resource): MetricsWorkspace {
  const { id, cluster } = existing;
  const setting = "monitoring.workspaceId";
  // The group's name resolves after the preflight, which reports a missing workspace with the rest.
  const region = pulumi
    .all([cluster.place.location, onlyAfter(cluster.place.resourceGroupName)])
    .apply(async ([own]) => {
      const prior = await existing.prior;
      const { found, noAnswer } = await tryToFind<{ location: string }>(
        "metricsWorkspace",
        id,
        parent,
      );
      if (!found && !noAnswer) throw runError(doesNotExist(setting, id));
      // An identity that may not read the workspace leaves the rule where it is.
      const stored = textOf(prior.child(TYPES.collectionRule), "location");
      return location.safeParse(found?.location ?? stored).data ?? own;
    });
  return { id: region.apply(() => id), location: region };
}

/** With the region in its name, the new one can be made while the old one is still in use. */
export const regionalName = (
  { nameSuffix }: NapCluster,
  workspace: MetricsWorkspace,
): pulumi.Output<string> => pulumi.interpolate`metrics-${nameSuffix}-${workspace.location}`;

const STREAMS = ["Microsoft-PrometheusMetrics"];

export function sendMetrics(
  name: string,
  { cluster, workspace }: { cluster: NapCluster; workspace: MetricsWorkspace },
  opts: pulumi.CustomResourceOptions,
): void {
  const place = { ...cluster.place, location: workspace.location };
  const azureName = regionalName(cluster, workspace);
  const replacedFirst = { ...opts, deleteBeforeReplace: false };
  const endpoint = new monitor.DataCollectionEndpoint(
    name,
    {
      ...place,
      dataCollectionEndpointName: azureName,
      kind: "Linux",
      // This is Azure's default. Without any such input the provider sends no `properties`, which Azure refuses.
      networkAcls: { publicNetworkAccess: "Enabled" },
    },
    replacedFirst,
  );
  const rule = new monitor.DataCollectionRule(
    name,
    {
      ...place,
      dataCollectionRuleName: azureName,
      kind: "Linux",
      dataCollectionEndpointId: endpoint.id,
      dataSources: { prometheusForwarder: [{ name: "prometheus", streams: STREAMS }] },
      destinations: {
        monitoringAccounts: [{ name: "workspace", accountResourceId: workspace.id }],
      },
      dataFlows: [{ streams: STREAMS, destinations: ["workspace"] }],
    },
    replacedFirst,
  );
  new monitor.DataCollectionRuleAssociation(
    name,
    {
      associationName: "aks-nap-webhook-metrics",
      resourceUri: cluster.cluster.id,
      dataCollectionRuleId: rule.id,
    },
    opts,
  );
}
