import * as pulumi from "@pulumi/pulumi";
import { NapCluster, OF_STACK } from "../azure/cluster/nap-cluster";
import { ContainerRegistry } from "../azure/container-registry";
import { connectorTo } from "../kubernetes/client";
import { Headroom } from "../kubernetes/headroom";
import { NodePools } from "../kubernetes/node-pools";
import { ZrsStorageClasses } from "../kubernetes/storage-classes";
import { hasEngine } from "../pulumi/engine";
import { after, knownValue } from "../pulumi/inputs";
import {
  keysOf,
  NAP_CLUSTER_FIELDS,
  pick,
  stackTags,
  withDefaultTags,
  withNames,
  type Settings,
} from "../settings";
import { installAddOns } from "./add-ons";
import { checkDeparture } from "./cluster-identity";
import type { Deployment } from "./extension";
import { provideMonitoring } from "./monitoring";
import { mayMakeSnapshotClass } from "./snapshot-class";
import { stackLosses } from "./stack-losses";
import { forExtension, refuseTakeover } from "./takeover";

/** Creates the cluster, its registry, its capacity and the fix. Nothing starts before `checked`. */
export function deployOwnCluster(given: Settings, checked: Promise<void>): Deployment {
  const settings = withNames(given);
  const { location, zones, encryptionAtHost, resourceGroupName, clusterName } = settings;
  const tags = withDefaultTags(stackTags(pulumi.getStack()), settings.tags);
  const losses = checked
    .then(checkDeparture)
    .then((leavesCluster) => stackLosses(settings, { leavesCluster }));
  const aks = new NapCluster(
    "aks",
    {
      ...pick(settings, keysOf(NAP_CLUSTER_FIELDS)),
      tags,
      ...(hasEngine() && { [OF_STACK]: losses }),
      upsertExistingObjects: true,
      managedPrometheus: !!settings.monitoring,
      planned: pick(settings, ["nodePools", "storageClasses", "acrId", "monitoring"]),
    },
    { dependsOn: after(checked) },
  );
  const registry = new ContainerRegistry("acr", {
    place: aks.place,
    kubeletObjectId: aks.kubeletObjectId,
    acrId: settings.acrId,
    registryName: settings.acrName,
    sku: settings.acrSku,
    zoneRedundant: settings.acrSku === "Premium" && zones.length > 0,
    protect: settings.protect,
  });

  const open = connectorTo(aks.kubeconfig);
  const inCluster = {
    ...aks.inCluster,
    transformations: [...(aks.inCluster.transformations ?? []), refuseTakeover(open)],
  };
  const pools = { location, zones, pools: settings.nodePools, encryptionAtHost, tags };
  const classes = {
    ...pick(settings, ["diskResourceGroup", "diskEncryptionSetId", "clusterName"]),
    classes: settings.storageClasses,
    tags: settings.tagDisks ? tags : undefined,
    // The provider starts once the admin role has taken effect.
    snapshotClass: knownValue(aks.provider.urn).then(() => mayMakeSnapshotClass(open)),
  };
  const components = {
    aks,
    registry,
    monitoring: provideMonitoring(settings, aks),
    inCluster: forExtension(inCluster, open),
    nodePools: new NodePools("pool", pools, inCluster),
    storageClasses: new ZrsStorageClasses("storage", classes, inCluster),
    headroom: settings.headroom && new Headroom("headroom", settings.headroom, inCluster),
    ...installAddOns(settings, {
      inCluster,
      systemPoolOnly: true,
      pushTo: { registry: registry.loginServer, login: "entra" },
    }),
  };

  // A group's name may hold parentheses, which a shell would read.
  const group = /[()]/.test(resourceGroupName) ? `"${resourceGroupName}"` : resourceGroupName;
  const outputs = {
    resourceGroupName: aks.place.resourceGroupName,
    nodeResourceGroup: aks.nodeResourceGroup,
    clusterName: aks.cluster.name,
    getCredentialsCommand: `az aks get-credentials --resource-group ${group} --name ${clusterName}`,
    acrId: registry.registryId,
    acrLoginServer: registry.loginServer,
    // Pulumi warns of an output that is undefined.
    ...(aks.egressAddress && { egressAddress: aks.egressAddress }),
    oidcIssuerUrl: aks.oidcIssuerUrl,
    kubeconfig: aks.kubeconfig,
  };
  return {
    components,
    outputs,
    deletionCheck: {},
  };
}
