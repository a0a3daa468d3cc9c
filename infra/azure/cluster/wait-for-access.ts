import { setTimeout as sleep } from "node:timers/promises";
import type { Resource } from "@pulumi/pulumi";
import { messageOf } from "../../../core";
import { ApiError, hasStatus, MissingPluginError } from "../../../core/kube";
import { connect, type ClusterClient } from "../../kubernetes/client";
import { hasEngine } from "../../pulumi/engine";
import { error, type Finding, warn } from "../../pulumi/findings";
import { runError } from "../../pulumi/run-error";

const POLL_MS = 1000;
const REPORT_MS = 15_000;
/** Each API server replica caches a refusal by itself, so after one refusal a single yes proves little. */
const CONFIRMATIONS = 3;

export interface AccessWait {
  kubeconfig: string;
  timeoutSeconds: number;
  isPrivate: boolean;
  needsSnapshots: boolean;
  /** Names whoever runs Pulumi. */
  identity: () => Promise<string>;
  report: (progress: string) => void;
}

// The text of each finding completes "Waiting for ...".
const NO_ROLE = error(
  "the admin role to take effect",
  "Check that the setting admins holds this identity or one of its groups, " +
    "and that `az account show` is the same identity",
);
const NO_KARPENTER = error("Karpenter's resource types", "Check that node auto provisioning is on");
const NO_SNAPSHOTS = error(
  "the resource types for snapshots",
  "Check that the snapshot controller is on",
);
const RUN_INSIDE =
  "The API server is private, so Pulumi must run inside its network, on a machine that resolves its DNS zone";

/** A preview waits for nothing, but the provider's own error would not name this cause. */
export async function warnIfOutsideNetwork(kubeconfig: string, parent: Resource): Promise<void> {
  if (!hasEngine()) return;
  await (await connect({ text: kubeconfig })).version().catch(async (cause: unknown) => {
    if (cause instanceof ApiError) return;
    warn(`Cannot reach the cluster (${messageOf(cause).trim()}). ${RUN_INSIDE}.`, parent);
  });
}

/** A new role takes up to five minutes, and the Kubernetes provider does not retry a 403. */
export async function waitForAccess(wait: AccessWait): Promise<void> {
  const client = await connect({ text: wait.kubeconfig });
  const started = Date.now();
  let reported = 0;
  for (let needed = 1; ; await sleep(POLL_MS)) {
    const obstacle = await findObstacle(client, wait);
    needed = obstacle ? CONFIRMATIONS : needed - 1;
    if (needed === 0) return;
    if (!obstacle) continue;

    const seconds = Math.floor((Date.now() - started) / 1000);
    if (seconds >= wait.timeoutSeconds) {
      throw runError(
        `${await wait.identity()} has no access to the cluster after ${seconds} s of waiting for ` +
          `${obstacle.text}. ${obstacle.remedy}; then run pulumi up again.`,
      );
    }
    if (Date.now() - reported >= REPORT_MS) {
      wait.report(`Waiting for ${obstacle.text} (${seconds} of ${wait.timeoutSeconds} s)`);
      reported = Date.now();
    }
  }
}

async function findObstacle(client: ClusterClient, wait: AccessWait): Promise<Finding | undefined> {
  try {
    if (!(await client.isAdmin())) return NO_ROLE;
    if (!(await client.serves("karpenter.azure.com"))) return NO_KARPENTER;
    const lacksSnapshots = wait.needsSnapshots && !(await client.serves("snapshot.storage.k8s.io"));
    return lacksSnapshots ? NO_SNAPSHOTS : undefined;
  } catch (cause) {
    if (hasStatus(cause, 401, 403)) return NO_ROLE;
    if (cause instanceof MissingPluginError) {
      throw runError("kubelogin is not on PATH. Install it with `az aks install-cli`.");
    }
    return error(
      `the API server (${messageOf(cause).trim()})`,
      wait.isPrivate
        ? RUN_INSIDE
        : "Check that `az login` is current and that apiAllowList holds this machine's address",
    );
  }
}
