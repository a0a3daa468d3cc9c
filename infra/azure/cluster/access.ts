import * as aks from "@pulumi/azure-native/containerservice";
import * as k8s from "@pulumi/kubernetes";
import * as pulumi from "@pulumi/pulumi";
import { warn } from "../../pulumi/findings";
import { shellWord } from "../../../core/shell-word";
import { runError } from "../../pulumi/run-error";
import { knownValue, onlyAfter } from "../../pulumi/inputs";
import { UPSERT } from "../../kubernetes/upsert";
import { currentCaller } from "../caller";
import type { ClusterSpec } from "./spec";
import { nonInteractiveKubeconfig } from "./kubeconfig";
import { required } from "../look-up";
import { warnIfOutsideNetwork, waitForAccess } from "./wait-for-access";

export interface AccessArgs {
  spec: ClusterSpec;
  resourceGroupName: pulumi.Output<string>;
  cluster: aks.ManagedCluster;
  /** The cluster as Azure has it. */
  live: pulumi.Output<aks.GetManagedClusterResult>;
  adminRoleIds: pulumi.Output<unknown>;
  /** A class that names the disk group is made only after these. */
  diskRoleIds: pulumi.Output<string[]>;
}

/** Makes a Kubernetes provider that starts only once the admin role has taken effect. */
export function createAccess(
  name: string,
  args: AccessArgs,
  parent: pulumi.Resource,
): { kubeconfig: pulumi.Output<string>; provider: k8s.Provider } {
  const { spec, cluster, diskRoleIds } = args;
  const kubeconfig = kubeconfigOf(args, parent);
  // The same dependencies in a preview and in an update, or a saved plan would not hold.
  const granted = onlyAfter(args.adminRoleIds);
  const usable = kubeconfig.apply(async (text) => {
    if (pulumi.runtime.isDryRun()) {
      if (spec.privateCluster) await warnIfOutsideNetwork(text, parent);
      return text;
    }
    await granted;
    await waitForAccess({
      kubeconfig: text,
      timeoutSeconds: spec.accessTimeoutSeconds,
      isPrivate: spec.privateCluster,
      needsSnapshots: !!(await knownValue(args.live))?.storageProfile?.snapshotController?.enabled,
      identity: () => currentCaller(parent).then(({ type, objectId }) => `${type} ${objectId}`),
      report: (progress) => void pulumi.log.info(progress, parent),
    });
    return text;
  });
  const provider = new k8s.Provider(
    name,
    {
      kubeconfig: usable,
      // Without an identifier, a changed kubeconfig would replace everything in the cluster.
      clusterIdentifier: cluster.id,
      ...(spec.upsertExistingObjects && UPSERT),
    },
    // Without a dependency, `pulumi state delete` can forget the role on a group that is gone.
    { parent, dependsOn: onlyAfter(diskRoleIds) },
  );
  return { kubeconfig, provider };
}

function kubeconfigOf(args: AccessArgs, parent: pulumi.Resource): pulumi.Output<string> {
  const { spec, cluster, live } = args;
  const issued = pulumi
    .all([args.resourceGroupName, live])
    .apply(async ([resourceGroupName, found]) => {
      if (found.powerState?.code === "Stopped")
        await sayStopped(resourceGroupName, found.name, parent);
      const key = { resourceGroupName, resourceName: found.name, format: "exec" };
      try {
        return (await aks.listManagedClusterUserCredentials(key, { parent })).kubeconfigs[0]?.value;
      } catch (error) {
        // A cluster whose creation failed may have none to give.
        if (found.provisioningState === "Succeeded") throw error;
        return undefined;
      }
    });
  return pulumi
    .all([pulumi.secret(required(issued, cluster)), spec.clusterName])
    .apply(([value, clusterName]) => nonInteractiveKubeconfig(value, clusterName));
}

/** Otherwise the wait for access would run out, and blame the login. */
async function sayStopped(group: string, name: string, parent: pulumi.Resource): Promise<void> {
  const message = `The cluster ${name} is stopped. Start it: az aks start --resource-group ${shellWord(group)} --name ${shellWord(name)}`;
  if (!pulumi.runtime.isDryRun()) throw runError(message);
  warn(message, parent);
}
