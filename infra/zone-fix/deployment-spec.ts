import { dirname } from "node:path/posix";
import type { apps, core } from "@pulumi/kubernetes/types/input";
import type { Input } from "@pulumi/pulumi";
import { DEFAULTS } from "../../core";
import { ZONE_LABEL } from "../../core/labels";
import { LOCKED_CONTAINER, LOCKED_POD, spreadOver } from "../kubernetes/pod-specs";
import { SYSTEM_NODE_LABEL, SYSTEM_TOLERATIONS } from "../kubernetes/system-pool";
import { PULL_SECRET, SERVING_CERTIFICATE, WEBHOOK_LABELS, WEBHOOK_NAME } from "./webhook-names";

/** docs/performance.md has the measurements behind these. */
export const NODE_OPTIONS = "--max-old-space-size=160 --max-semi-space-size=4";
export const RESOURCES = {
  requests: { cpu: "20m", memory: "96Mi" },
  limits: { cpu: "1", memory: "320Mi" },
};

export interface PodOptions {
  image: Input<string>;
  dryRun: boolean;
  systemPoolOnly: boolean;
  hasPullSecret: boolean;
}

export function deploymentSpec(options: PodOptions): apps.v1.DeploymentSpec {
  const annotations = {
    "prometheus.io/scrape": "true",
    "prometheus.io/port": String(DEFAULTS.METRICS_PORT),
  };
  return {
    replicas: 2,
    selector: { matchLabels: WEBHOOK_LABELS },
    strategy: { type: "RollingUpdate", rollingUpdate: { maxUnavailable: 0, maxSurge: 1 } },
    template: { metadata: { labels: WEBHOOK_LABELS, annotations }, spec: podSpec(options) },
  };
}

function podSpec(options: PodOptions): core.v1.PodSpec {
  const { key, value } = SYSTEM_NODE_LABEL;
  const preference = { matchExpressions: [{ key, operator: "In", values: [value] }] };
  return {
    ...LOCKED_POD,
    serviceAccountName: WEBHOOK_NAME,
    // While it is down, new volumes stay split for good.
    priorityClassName: "system-cluster-critical",
    tolerations: SYSTEM_TOLERATIONS,
    nodeSelector: { "kubernetes.io/os": "linux", ...(options.systemPoolOnly && { [key]: value }) },
    affinity: options.systemPoolOnly
      ? undefined
      : {
          nodeAffinity: {
            preferredDuringSchedulingIgnoredDuringExecution: [{ weight: 100, preference }],
          },
        },
    // A preference, so that losing a zone does not leave a replica Pending.
    topologySpreadConstraints: [ZONE_LABEL, "kubernetes.io/hostname"].map((topology) =>
      spreadOver(topology, WEBHOOK_LABELS, "ScheduleAnyway"),
    ),
    imagePullSecrets: options.hasPullSecret ? [{ name: PULL_SECRET }] : undefined,
    volumes: [{ name: "tls", secret: { secretName: SERVING_CERTIFICATE, defaultMode: 0o440 } }],
    containers: [container(options)],
  };
}

function container({ image, dryRun }: PodOptions): core.v1.Container {
  const probe = (path: string, periodSeconds: number): core.v1.Probe => ({
    httpGet: { path, port: "https", scheme: "HTTPS" },
    periodSeconds,
    timeoutSeconds: 3,
  });
  return {
    name: "webhook",
    image,
    env: Object.entries({ DRY_RUN: String(dryRun), NODE_OPTIONS }).map(([name, value]) => ({
      name,
      value,
    })),
    ports: [
      { name: "https", containerPort: DEFAULTS.PORT },
      { name: "metrics", containerPort: DEFAULTS.METRICS_PORT },
    ],
    // The whole folder: the kubelet never renews a subPath mount.
    volumeMounts: [{ name: "tls", mountPath: dirname(DEFAULTS.TLS_CERT_FILE), readOnly: true }],
    readinessProbe: probe("/readyz", 5),
    livenessProbe: probe("/healthz", 20),
    resources: RESOURCES,
    securityContext: LOCKED_CONTAINER,
  };
}
