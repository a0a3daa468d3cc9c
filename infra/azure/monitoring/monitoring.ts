import { PrometheusRuleGroup } from "@pulumi/azure-native/alertsmanagement";
import { ActionGroup } from "@pulumi/azure-native/monitor";
import * as pulumi from "@pulumi/pulumi";
import { withOwnerLabel } from "../../kubernetes/owner-label";
import { checkComponent } from "../../losses/before-up";
import { componentType } from "../../names";
import { after } from "../../pulumi/inputs";
import { runError } from "../../pulumi/run-error";
import { priorStateOf } from "../../state/stored-state";
import { monitoringSpec, parseArgument, pick, refuseOutputs } from "../../settings";
import type { NapCluster } from "../cluster/nap-cluster";
import { withFailureAdvice } from "../failures";
import { knownPlace } from "../place";
import { azureSources } from "../caller";
import { annotationsOf, DISK_ALERTS, WEBHOOK_ALERTS, zoneAlert, type Alert } from "./alerts";
import { createWorkspace, regionalName, sendMetrics, useWorkspace } from "./metrics-workspace";
import { provideScrapeSettings } from "./scrape-settings";

export interface MonitoringArgs {
  /** It must have `managedPrometheus`. */
  cluster: NapCluster;
  /** Who gets the alerts. Default: nobody. */
  emails?: string[];
  /** Existing action groups, which get them too. Default: none. */
  actionGroupIds?: string[];
  /** An existing Azure Monitor workspace, in any region. Default: a new one. */
  workspaceId?: string;
  /** Where a copy of `docs/` is on the web, for the links to the runbooks. Default: the links are paths. */
  docsUrl?: string;
  /** Whether the cluster has a `ZoneFixWebhook`, which is then scraped and alerted on. Default: false. */
  webhook?: boolean;
  /** NodePools whose nodes are meant to be in one zone, or `"all"`. Default: none. */
  singleZonePools?: string[] | "all";
  /** Make Pulumi refuse to delete the workspace. Default: false. */
  protect?: boolean;
  /** The token from a refusal. It permits deleting the component's own workspace. Default: none. */
  confirmDeletion?: string | string[];
}

/** Azure counts from 0, the worst, to 4. */
const SEVERITIES = { critical: 1, warning: 2 };

/** Azure's managed Prometheus for a `NapCluster`, with alerts on its pods, disks and zones. */
export class Monitoring extends pulumi.ComponentResource {
  /** The Azure Monitor workspace that holds the metrics. */
  readonly workspaceId: pulumi.Output<string>;

  constructor(name: string, args: MonitoringArgs, opts?: pulumi.ComponentResourceOptions) {
    super(componentType("Monitoring"), name, {}, withFailureAdvice(withOwnerLabel(opts)));
    const { cluster, webhook = false, singleZonePools, protect, confirmDeletion } = args;
    refuseOutputs({ webhook, singleZonePools, protect });
    const given = pick(args, ["emails", "actionGroupIds", "workspaceId", "docsUrl"]);
    const spec = parseArgument("monitoring", monitoringSpec, given);
    if (!cluster.hasManagedPrometheus)
      throw runError(
        "Monitoring would get no metrics. Give its NapCluster managedPrometheus: true.",
      );
    const child = { parent: this };
    const prior = priorStateOf(this);
    const wanted = knownPlace(cluster.place).then((place) => ({ monitoring: spec, place }));
    const sources = azureSources(this);
    const checked = checkComponent(this, { prior, wanted, confirmDeletion, sources }).then(
      () => prior,
    );

    const workspace = spec.workspaceId
      ? useWorkspace({ id: spec.workspaceId, cluster, prior: checked }, this)
      : createWorkspace(name, cluster, {
          ...child,
          protect,
          dependsOn: after(checked.then(Boolean)),
        });
    sendMetrics(name, { cluster, workspace }, child);
    provideScrapeSettings(name, { cluster, hasWebhook: webhook }, this);

    const receivers = [...this.mailTo(name, cluster, spec.emails), ...spec.actionGroupIds];
    new PrometheusRuleGroup(
      name,
      {
        ...cluster.place,
        location: workspace.location,
        ruleGroupName: regionalName(cluster, workspace),
        scopes: [workspace.id, cluster.cluster.id],
        clusterName: cluster.cluster.name,
        enabled: true,
        interval: "PT1M",
        rules: alertsFor(args).map((alert) => ({
          alert: alert.name,
          enabled: true,
          expression: alert.expression,
          for: `PT${alert.minutes}M`,
          severity: SEVERITIES[alert.severity],
          annotations: annotationsOf(alert, spec.docsUrl),
          actions: receivers.map((actionGroupId) => ({ actionGroupId })),
          resolveConfiguration: { autoResolved: true, timeToResolve: "PT10M" },
        })),
      },
      child,
    );
    this.workspaceId = workspace.id;
    this.registerOutputs(
      checked.then(() => ({ name, made: spec.workspaceId ? [] : [workspace.id] })),
    );
  }

  /** The ID of a new action group, if there is anybody to mail. */
  private mailTo(name: string, cluster: NapCluster, emails: string[]): pulumi.Output<string>[] {
    if (emails.length === 0) return [];
    const group = new ActionGroup(
      name,
      {
        ...cluster.place,
        location: "global",
        actionGroupName: pulumi.interpolate`alerts-${cluster.nameSuffix}`,
        groupShortName: "aks-alerts",
        enabled: true,
        emailReceivers: emails.map((emailAddress, index) => ({
          name: `email-${index + 1}`,
          emailAddress,
          useCommonAlertSchema: true,
        })),
      },
      { parent: this },
    );
    return [group.id];
  }
}

const alertsFor = ({ webhook, singleZonePools }: MonitoringArgs): Alert[] => [
  ...DISK_ALERTS,
  ...(singleZonePools === "all" ? [] : [zoneAlert(singleZonePools)]),
  ...(webhook ? WEBHOOK_ALERTS : []),
];
