import * as monitor from "@pulumi/azure-native/monitor";
import { Workspace, WorkspaceSkuNameEnum } from "@pulumi/azure-native/operationalinsights";
import type * as pulumi from "@pulumi/pulumi";
import type { Place } from "../place";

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

export function createWorkspace(
  name: string,
  args: Place & { workspaceName: pulumi.Input<string>; retentionInDays: number },
  opts: pulumi.CustomResourceOptions,
): Workspace {
  const sku = { name: WorkspaceSkuNameEnum.PerGB2018 };
  return new Workspace(name, { ...args, sku }, opts);
}

export interface LogArgs {
  place: Place;
  cluster: pulumi.CustomResource;
  workspaceId: pulumi.Input<string>;
  ruleName: pulumi.Input<string>;
}

/** Sends the control plane's logs and Container Insights' data to the workspace. */
export function sendLogs(name: string, args: LogArgs, opts: pulumi.CustomResourceOptions): void {
  const { place, cluster, workspaceId, ruleName } = args;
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
