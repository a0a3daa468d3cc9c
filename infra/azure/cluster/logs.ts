import * as monitor from "@pulumi/azure-native/monitor";
import { Workspace, WorkspaceSkuNameEnum } from "@pulumi/azure-native/operationalinsights";
import * as pulumi from "@pulumi/pulumi";
import { onlyAfter } from "../../pulumi/inputs";
import { type PriorState } from "../../state/prior-state";
import { textOf } from "../../state/stored-resource";
import { location } from "../../settings";
import { tryToFind } from "../look-up";
import { nameIn, tiedOnlyToGroup, type Place } from "../place";
import { TYPES } from "../../state/types";
import type { ClusterSpec } from "./spec";

/** `kube-audit-admin` leaves out reads, which are most of an audit log's cost. */
const CONTROL_PLANE_LOGS = [
  "kube-apiserver",
  "kube-audit-admin",
  "kube-controller-manager",
  "kube-scheduler",
  "guard",
  "csi-azuredisk-controller",
  "karpenter-events",
];
const STREAMS = ["Microsoft-ContainerLogV2", "Microsoft-KubeEvents", "Microsoft-KubePodInventory"];

export interface LogWorkspace {
  workspaceId: pulumi.Input<string>;
  /** Azure takes a collection rule only in the region of its workspace. */
  workspaceLocation: pulumi.Input<string>;
}

/** The existing workspace or a new one. Undefined where no logs are collected. */
export function provideWorkspace(
  name: string,
  { spec, place, prior }: { spec: ClusterSpec; place: Place; prior: Promise<PriorState> },
  parent: pulumi.Resource,
): LogWorkspace | undefined {
  const { logWorkspaceId, logRetentionDays: retentionInDays, protect } = spec;
  if (logWorkspaceId) {
    // The group's name resolves once the workspace is known to exist.
    const workspaceLocation = pulumi
      .all([logWorkspaceId, place.location, onlyAfter(place.resourceGroupName)])
      .apply(async ([id, own]) => (await regionOf(id, await prior, parent)) ?? own);
    return { workspaceId: logWorkspaceId, workspaceLocation };
  }
  if (!retentionInDays) return undefined;
  const sku = { name: WorkspaceSkuNameEnum.PerGB2018 };
  const args = { ...place, workspaceName: nameIn(spec, "cluster-logs"), retentionInDays, sku };
  const { id } = new Workspace(name, tiedOnlyToGroup(args, place.resourceGroupName), {
    parent,
    protect,
  });
  return { workspaceId: id, workspaceLocation: place.location };
}

/** An identity that may not read the workspace leaves the rule where it is. */
async function regionOf(
  id: string,
  prior: PriorState,
  parent: pulumi.Resource,
): Promise<string | undefined> {
  const { found } = await tryToFind<{ location?: string }>("workspace", id, parent);
  return location.safeParse(
    found?.location ?? textOf(prior.child(TYPES.collectionRule), "location"),
  ).data;
}

export interface LogArgs extends LogWorkspace {
  place: Place;
  cluster: pulumi.CustomResource;
  ruleName: pulumi.Input<string>;
}

/** Sends the control plane's logs and Container Insights' data to the workspace. */
export function sendLogs(name: string, args: LogArgs, opts: pulumi.CustomResourceOptions): void {
  const { place, cluster, workspaceId, workspaceLocation, ruleName } = args;
  const resourceUri = cluster.id;
  const logs = CONTROL_PLANE_LOGS.map((category) => ({ category, enabled: true }));
  new monitor.DiagnosticSetting(
    name,
    {
      name: "control-plane",
      resourceUri,
      workspaceId,
      logAnalyticsDestinationType: "Dedicated",
      logs,
    },
    opts,
  );

  // With managed-identity authentication the agent collects nothing until a rule tells it to.
  const extension = {
    name: "ContainerInsightsExtension",
    extensionName: "ContainerInsights",
    streams: STREAMS,
    extensionSettings: { dataCollectionSettings: { enableContainerLogV2: true } },
  };
  const rule = new monitor.DataCollectionRule(
    name,
    {
      ...place,
      location: workspaceLocation,
      dataCollectionRuleName: ruleName,
      kind: monitor.KnownDataCollectionRuleResourceKind.Linux,
      dataSources: { extensions: [extension] },
      destinations: { logAnalytics: [{ name: "workspace", workspaceResourceId: workspaceId }] },
      dataFlows: [{ streams: STREAMS, destinations: ["workspace"] }],
    },
    // A new workspace lacks the rule's tables for a while, and the cluster takes minutes.
    { ...opts, dependsOn: cluster },
  );
  new monitor.DataCollectionRuleAssociation(
    name,
    { associationName: extension.name, resourceUri, dataCollectionRuleId: rule.id },
    opts,
  );
}
