import { when, type Conflict } from "../conflict";
import { DEFAULT_BASE_IMAGE, DEFAULT_CHART, DEFAULT_CHART_VERSION } from "../defaults";
import { POLICY_MINIMUM, supportsPolicy } from "../limits";
import type { Settings } from "../schema";
import { pick, withoutEffect, type Fields, type Warning } from "../setting";
import type { Named, Topic } from "../topic";
import { flag, oneOf, text } from "../values/basic";
import { chartVersion, image, imagePullSecret } from "../values/kubernetes-values";

export const fixFields = {
  zoneFix: {
    type: oneOf(["webhook", "policy", "none"]).default("webhook"),
    description: "[How volumes are merged](modes.md). Or `policy`, `none`.",
  },
  dryRun: {
    type: flag.default(false),
    description: "The webhook logs and counts each merge but makes none. Refused with `policy`.",
  },
  webhookImage: {
    type: image.optional(),
    unset: "built by the stack",
    description: "A [prebuilt image](package.md#a-prebuilt-image) of the webhook.",
  },
  baseImage: {
    type: image.default(DEFAULT_BASE_IMAGE),
    description:
      "Any image with Node 22 or later. Its tag is resolved at the first deployment and then kept.",
  },
  baseImageRevision: {
    type: text.optional(),
    description:
      "Any text, such as today's date. A new value resolves the tag again: do so for security updates.",
  },
  imagePullSecret: {
    type: imagePullSecret.optional(),
    description: "A Docker config file's JSON, for the nodes.",
    isSecret: true,
    secretIn: ["Secret.stringData"],
  },
  installCertManager: {
    type: flag.optional(),
    unset: "only on the stack's own cluster",
    description:
      "`true` for an existing cluster that has none. `false` leaves it out of the stack's own, unless the webhook needs it.",
  },
  certManagerChart: {
    type: text.default(DEFAULT_CHART),
    description: "Or a mirror, a URL, or a folder that starts with `.` or `/`.",
  },
  certManagerChartVersion: {
    type: chartVersion.default(DEFAULT_CHART_VERSION),
    description: "The version of that chart.",
  },
} as const satisfies Fields;

/** Whether the stack installs cert-manager. On its own cluster the webhook has no other. */
export function wantsCertManager(
  settings: Pick<Settings, "existingCluster" | "installCertManager" | "zoneFix">,
): boolean {
  const { existingCluster, installCertManager, zoneFix } = settings;
  return installCertManager || (!existingCluster && zoneFix === "webhook");
}

export const buildsImage = ({ zoneFix, webhookImage }: Settings): boolean =>
  zoneFix === "webhook" && !webhookImage;

/** Warnings for `fields`, which only the build of the image reads. */
export function unusedWithoutBuild(fields: Fields, settings: Named): Warning[] {
  const reason =
    settings.zoneFix === "webhook" ? "webhookImage is set" : `zoneFix is ${settings.zoneFix}`;
  return buildsImage(settings) ? [] : withoutEffect(fields, settings, reason);
}

function conflicts({ zoneFix, dryRun, kubernetesVersion }: Named): Conflict[] {
  const isPolicy = zoneFix === "policy";
  return [
    ...when(isPolicy && dryRun, {
      path: ["dryRun"],
      allowed:
        "false when zoneFix is policy, which can neither log nor count. Try dryRun with zoneFix: webhook",
    }),
    ...when(isPolicy && !supportsPolicy(kubernetesVersion), {
      path: ["kubernetesVersion"],
      allowed: `${POLICY_MINIMUM} or later when zoneFix is policy: older clusters have no MutatingAdmissionPolicy. Upgrade, or use zoneFix: webhook`,
    }),
  ];
}

function warnings(settings: Named): Warning[] {
  const { zoneFix, installCertManager } = settings;
  const ofWebhook = pick(fixFields, ["dryRun", "webhookImage", "imagePullSecret"]);
  const ofChart = pick(fixFields, ["certManagerChart", "certManagerChartVersion"]);
  return [
    ...(zoneFix === "webhook" ? [] : withoutEffect(ofWebhook, settings, `zoneFix is ${zoneFix}`)),
    ...unusedWithoutBuild(pick(fixFields, ["baseImage", "baseImageRevision"]), settings),
    ...(wantsCertManager(settings)
      ? []
      : withoutEffect(ofChart, settings, "the stack installs no cert-manager")),
    !installCertManager &&
      wantsCertManager(settings) &&
      "installCertManager is false, but the webhook needs cert-manager, so it is installed. Unset it, or use zoneFix: policy.",
  ];
}

export const fix: Topic = {
  title: "The fix",
  stacks: "both",
  fields: fixFields,
  conflicts,
  warnings,
};
