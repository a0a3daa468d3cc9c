import * as k8s from "@pulumi/kubernetes";
import * as pulumi from "@pulumi/pulumi";
import { CERT_MANAGER_NAME, componentType, OWNER_LABEL, ownerLabelValue } from "../names";
import { DEFAULT_CHART, DEFAULT_CHART_VERSION } from "../settings";
import { NO_ADMISSIONS_ENFORCER, SYSTEM_TOLERATIONS } from "./system-pool";
import { withOwnerLabel } from "./owner-label";
import { keptNamespace, recordOf } from "./namespace";

/** The chart's values: those that are set here, and any other that it takes. */
export interface CertManagerValues {
  crds?: { enabled: boolean; keep: boolean };
  global?: { leaderElection: { namespace: string }; commonLabels: Record<string, string> };
  cainjector?: Record<string, unknown>;
  startupapicheck?: Record<string, unknown>;
  webhook?: Record<string, unknown>;
  [value: string]: unknown;
}

export interface CertManagerArgs {
  /** An `oci://` address, a URL or a folder. Default: cert-manager's own chart. */
  chart?: pulumi.Input<string>;
  /** The chart's version. Default: v1.21.3. */
  version?: pulumi.Input<string>;
  /** Has the last word on the Helm values. */
  customize?: (values: CertManagerValues) => Record<string, unknown>;
}

/** cert-manager, able to run on the system pool. Depend on it before making a Certificate. */
export class CertManager extends pulumi.ComponentResource {
  constructor(name: string, args: CertManagerArgs = {}, opts?: pulumi.ComponentResourceOptions) {
    super(componentType("CertManager"), name, {}, withOwnerLabel(opts));
    const {
      chart = DEFAULT_CHART,
      version = DEFAULT_CHART_VERSION,
      customize = (values) => values,
    } = args;
    const labels = { [OWNER_LABEL]: ownerLabelValue() };
    const namespace = keptNamespace(name, { name: CERT_MANAGER_NAME }, this);
    // A Release runs the chart's hook, which ends only when cert-manager's API answers.
    new k8s.helm.v3.Release(
      name,
      {
        name: CERT_MANAGER_NAME,
        namespace: namespace.metadata.name,
        chart,
        version,
        atomic: true,
        timeout: 600,
        values: customize(chartValues(labels)),
      },
      { parent: this },
    );
    this.registerOutputs(recordOf(namespace));
  }
}

function chartValues(commonLabels: Record<string, string>): CertManagerValues {
  const pod = {
    tolerations: SYSTEM_TOLERATIONS,
    resources: { requests: { cpu: "10m", memory: "64Mi" } },
  };
  return {
    // Deleting the CRDs would delete everybody's certificates.
    crds: { enabled: true, keep: true },
    global: { leaderElection: { namespace: CERT_MANAGER_NAME }, commonLabels },
    ...pod,
    cainjector: pod,
    startupapicheck: pod,
    webhook: {
      ...pod,
      mutatingWebhookConfigurationAnnotations: NO_ADMISSIONS_ENFORCER,
      validatingWebhookConfigurationAnnotations: NO_ADMISSIONS_ENFORCER,
    },
  };
}
