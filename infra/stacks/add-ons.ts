import type * as pulumi from "@pulumi/pulumi";
import { CertManager } from "../kubernetes/cert-manager";
import { WebhookImage, type WebhookImageArgs } from "../image/webhook-image";
import { wantsCertManager, type Settings } from "../settings";
import { ZoneFixPolicy } from "../zone-fix/policy";
import { ZoneFixWebhook } from "../zone-fix/webhook";
import type { StackComponents } from "./extension";
import { fromProjectRoot } from "./paths";

export interface Target {
  inCluster: pulumi.ComponentResourceOptions;
  systemPoolOnly: boolean;
  pushTo: Pick<WebhookImageArgs, "registry" | "login">;
}

/** cert-manager and the fix, which both kinds of stack share. */
export function installAddOns(
  settings: Settings,
  target: Target,
): Pick<StackComponents, "certManager" | "zoneFix"> {
  const { certManagerChart, certManagerChartVersion: version } = settings;
  const chart = certManagerChart.startsWith(".")
    ? fromProjectRoot(certManagerChart)
    : certManagerChart;
  const certManager = wantsCertManager(settings)
    ? new CertManager("cert-manager", { chart, version }, target.inCluster)
    : undefined;

  if (settings.zoneFix === "none") return { certManager };
  if (settings.zoneFix === "policy")
    return { certManager, zoneFix: new ZoneFixPolicy("zone-fix", {}, target.inCluster) };

  const { baseImage, baseImageRevision, dryRun, imagePullSecret } = settings;
  const image =
    settings.webhookImage ??
    new WebhookImage("webhook", { ...target.pushTo, baseImage, baseImageRevision }).reference;
  const zoneFix = new ZoneFixWebhook(
    "zone-fix",
    { image, dryRun, imagePullSecret, systemPoolOnly: target.systemPoolOnly },
    { ...target.inCluster, dependsOn: certManager },
  );
  return { certManager, zoneFix };
}
