import * as pulumi from "@pulumi/pulumi";
import { ContainerRegistry } from "../azure/container-registry";
import { NapCluster } from "../azure/cluster/nap-cluster";
import { connect, type ClusterClient } from "../kubernetes/client";
import { Headroom } from "../kubernetes/headroom";
import { NodePools } from "../kubernetes/node-pools";
import { ZrsStorageClasses } from "../kubernetes/storage-classes";
import { after, knownValue } from "../pulumi/inputs";
import {
  defaultClusterName,
  defaultResourceGroupName,
  stackTags,
  withDefaultTags,
} from "../settings";
import type { Settings } from "../settings";
import { installAddOns } from "./add-ons";
import { checkDeparture } from "./cluster-identity";
import { withoutTakeover } from "./takeover";

export interface Outputs {
  resourceGroupName: pulumi.Input<string>;
  nodeResourceGroup: pulumi.Output<string>;
  clusterName: pulumi.Output<string>;
  getCredentialsCommand: string;
  acrId: pulumi.Output<string>;
  acrLoginServer: pulumi.Output<string>;
  egressAddress?: pulumi.Output<string>;
  oidcIssuerUrl: pulumi.Output<string>;
  kubeconfig: pulumi.Output<string>;
}

/** Creates the cluster, its registry, its capacity and the fix. */
export function deployOwnCluster(settings: Settings, checked: Promise<void>): Outputs {
  const { location, zones, encryptionAtHost, diskResourceGroup } = settings;
  const stack = pulumi.getStack();
  const resourceGroupName = settings.resourceGroupName ?? defaultResourceGroupName(stack);
  const clusterName = settings.clusterName ?? defaultClusterName(stack);
  const tags = withDefaultTags(stackTags(stack), settings.tags);

  const aks = new NapCluster(
    "aks",
    {
      ...settings,
      tags,
      resourceGroupName,
      clusterName,
      upsertExistingObjects: true,
    },
    { dependsOn: after(checked.then(checkDeparture)) },
  );
  const { loginServer, registryId } = new ContainerRegistry("acr", {
    place: aks.place,
    kubeletObjectId: aks.kubeletObjectId,
    acrId: settings.acrId,
    registryName: settings.acrName,
    sku: settings.acrSku,
    zoneRedundant: settings.acrSku === "Premium" && zones.length > 0,
    protect: settings.protect,
    replaceCluster: settings.replaceCluster,
  });

  const inCluster = { ...aks.inCluster, ...withoutTakeover(connectorTo(aks)) };
  const { nodePools: pools, storageClasses: classes } = settings;
  new NodePools("pool", { location, zones, pools, encryptionAtHost, tags }, inCluster);
  new ZrsStorageClasses("storage", { classes, diskResourceGroup, clusterName }, inCluster);
  if (settings.headroom) new Headroom("headroom", settings.headroom, inCluster);
  installAddOns(settings, {
    inCluster,
    systemPoolOnly: true,
    pushTo: { registry: loginServer, login: "entra" },
  });

  // A group's name may hold parentheses, which a shell would read.
  const group = /[()]/.test(resourceGroupName) ? `"${resourceGroupName}"` : resourceGroupName;
  return {
    resourceGroupName: aks.place.resourceGroupName,
    nodeResourceGroup: aks.nodeResourceGroup,
    clusterName: aks.cluster.name,
    getCredentialsCommand: `az aks get-credentials --resource-group ${group} --name ${clusterName}`,
    acrId: registryId,
    acrLoginServer: loginServer,
    // Pulumi warns of an output that is undefined.
    ...(aks.egressAddress && { egressAddress: aks.egressAddress }),
    oidcIssuerUrl: aks.oidcIssuerUrl,
    kubeconfig: aks.kubeconfig,
  };
}

/** Connects at the first call, so that all checks share one login. */
function connectorTo({ kubeconfig }: NapCluster): () => Promise<ClusterClient | undefined> {
  let client: Promise<ClusterClient | undefined> | undefined;
  return () =>
    (client ??= knownValue(kubeconfig).then((text) => (text ? connect({ text }) : undefined)));
}
