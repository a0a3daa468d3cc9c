import { field } from "../../core";
import type { ClusterClient } from "../kubernetes/client";
import { CERT_MANAGER_NAME, OWNER_LABEL, ownerLabelValue } from "../names";
import { POLICY_MINIMUM, supportsPolicy, type Settings } from "../settings";
import { error, type Finding } from "../pulumi/findings";
import { nameOf } from "../state/stored-resource";
import { storedResources } from "../state/stored-state";
import { TYPES } from "../state/types";

type Needs = Pick<Settings, "zoneFix" | "installCertManager">;

/** What keeps the fix from being installed on somebody's cluster. */
export async function findObstacles(client: ClusterClient, needs: Needs): Promise<Finding[]> {
  const found = await Promise.all([ofVersion(client, needs), ofCertManager(client, needs)]);
  return found.flatMap((text) => (text ? error(text) : []));
}

async function ofVersion(client: ClusterClient, { zoneFix }: Needs): Promise<string | undefined> {
  const version = await client.version();
  if (zoneFix !== "policy" || supportsPolicy(version)) return undefined;
  return (
    `zoneFix: policy needs Kubernetes ${POLICY_MINIMUM} or later for MutatingAdmissionPolicy, ` +
    `and the cluster runs ${version}. Upgrade it, or use zoneFix: webhook.`
  );
}

async function ofCertManager(client: ClusterClient, needs: Needs): Promise<string | undefined> {
  if (needs.zoneFix !== "webhook" && !needs.installCertManager) return undefined;
  const isThere = await hasForeignCertManager(client);
  if (isThere !== needs.installCertManager) return undefined;
  return isThere
    ? "The cluster already has cert-manager. Unset installCertManager to use that one."
    : "The webhook needs cert-manager with its CA injector, and the cluster has none of its own. " +
        "Set installCertManager to true, or use zoneFix: policy.";
}

async function hasForeignCertManager(client: ClusterClient): Promise<boolean> {
  // The namespace is stored before the chart is installed. Its label tells what the chart's objects
  // have, also after `pulumi stack rename`. A name alone could be that of somebody else's stack.
  const own: unknown[] = (await storedResources())
    .filter((each) => each.type === TYPES.namespace && nameOf(each) === CERT_MANAGER_NAME)
    .flatMap(({ outputs }) => [
      ownerLabelValue(),
      field(field(outputs.metadata, "labels"), OWNER_LABEL),
    ])
    .filter(Boolean);
  // Not its CRDs: those outlive an uninstall.
  const labelSelector = "app.kubernetes.io/component=cainjector";
  const injectors = await client.list("/apis/apps/v1/deployments", { labelSelector });
  return injectors.some(({ metadata }) => !own.includes(metadata.labels[OWNER_LABEL]));
}
