import * as aks from "@pulumi/azure-native/containerservice";
import { ResourceGroup } from "@pulumi/azure-native/resources";
import type * as k8s from "@pulumi/kubernetes";
import * as pulumi from "@pulumi/pulumi";
import { after } from "../../pulumi/inputs";
import { componentType } from "../../names";
import { createAccess } from "./access";
import type { NapClusterArgs } from "./args";
import { specOf, type ClusterSpec } from "./spec";
import { grantDiskGroups } from "./disk-group";
import { assess } from "../guard/assess";
import { guardCluster, guardGroup } from "../guard/guard";
import type { Situation } from "../guard/situation";
import { createWorkspace, sendLogs } from "./logs";
import { readBack, required } from "../look-up";
import { scheduleMaintenance } from "./maintenance";
import { managedClusterArgs } from "./managed-cluster-args";
import { needsNetwork, Network } from "../network/network";
import { nameIn, type Place } from "../place";

/** An AKS cluster with Node Auto Provisioning. No run replaces it without `replaceCluster`. */
export class NapCluster extends pulumi.ComponentResource {
  readonly cluster: aks.ManagedCluster;
  /** The resource group, region and tags, for further resources. */
  readonly place: Place;
  /** A secret. It logs in through `kubelogin` and the Azure CLI. */
  readonly kubeconfig: pulumi.Output<string>;
  /** Starts once the admin role has taken effect. */
  readonly provider: k8s.Provider;
  /** Options for what lives in the cluster. A destroy leaves those to go with the cluster. */
  readonly inCluster: pulumi.ComponentResourceOptions;
  /** The nodes' identity, which pulls images. */
  readonly kubeletObjectId: pulumi.Output<string>;
  /** For workload identity's federated credentials. */
  readonly oidcIssuerUrl: pulumi.Output<string>;
  /** The group that AKS makes for the nodes, and deletes with the cluster. */
  readonly nodeResourceGroup: pulumi.Output<string>;
  /** The nodes' subnet. Undefined where AKS makes the network. */
  readonly subnetId: pulumi.Output<string> | undefined;
  /** The public address of the NAT gateway that `subnetCidr` brings. Undefined without one. */
  readonly egressAddress: pulumi.Output<string> | undefined;

  constructor(name: string, args: NapClusterArgs, opts?: pulumi.ComponentResourceOptions) {
    super(componentType("NapCluster"), name, {}, opts);
    const spec = specOf(args);
    const child = { parent: this };
    const assessed = assess(this, spec);
    // Everything else takes the group's name from here, and so waits for the assessment.
    const resourceGroupName = this.provideGroup(name, spec, assessed);
    this.place = { resourceGroupName, location: spec.location, tags: spec.tags };

    const hasCluster = assessed.then(({ past }) => !!past.cluster);
    const network = needsNetwork(spec)
      ? new Network(name, { place: this.place, spec, hasCluster }, child)
      : undefined;
    this.subnetId = network?.subnetId ? pulumi.output(network.subnetId) : undefined;
    this.egressAddress = network?.egressAddress;

    const { cluster, declaration } = this.createCluster(name, spec, assessed, network);
    this.cluster = cluster;
    const key = { resourceGroupName, resourceName: cluster.name };
    const live = readBack(pulumi.output(key), (known) => aks.getManagedCluster(known, child));
    const assigned = (
      pick: (answer: aks.GetManagedClusterResult) => string | undefined,
    ): pulumi.Output<string> => required(live.apply(pick), cluster);
    this.kubeletObjectId = assigned(
      ({ identityProfile }) => identityProfile?.kubeletidentity?.objectId,
    );
    this.oidcIssuerUrl = assigned(({ oidcIssuerProfile }) => oidcIssuerProfile?.issuerURL);
    this.nodeResourceGroup = pulumi.output(live.nodeResourceGroup).apply(String);

    const diskRoles = grantDiskGroups(
      name,
      {
        groupName:
          spec.diskResourceGroup &&
          resourceGroupName.apply(() => pulumi.output(spec.diskResourceGroup ?? "")),
        principalId: () => assigned(controlPlanePrincipal),
        stored: assessed.then(({ past }) => past.stored),
      },
      this,
    );
    const access = createAccess(name, { spec, resourceGroupName, cluster, live, diskRoles }, this);
    this.kubeconfig = access.kubeconfig;
    this.provider = access.provider;
    this.inCluster = { providers: [this.provider], deletedWith: cluster };

    if (spec.maintenanceWindow) scheduleMaintenance(name, key, spec.maintenanceWindow, child);
    this.registerOutputs({ oidcIssuerUrl: this.oidcIssuerUrl, declaration });
  }

  private provideGroup(
    name: string,
    spec: ClusterSpec,
    assessed: Promise<Situation>,
  ): pulumi.Output<string> {
    const { resourceGroupName, location, tags, protect } = spec;
    if (spec.useExistingResourceGroup)
      return after(assessed).apply(() => pulumi.output(resourceGroupName));
    const { args, opts } = guardGroup({ resourceGroupName, location, tags }, assessed, this);
    return new ResourceGroup(name, args, { ...opts, parent: this, protect }).name;
  }

  private createCluster(
    name: string,
    spec: ClusterSpec,
    assessed: Promise<Situation>,
    network?: Network,
  ): { cluster: aks.ManagedCluster; declaration: Promise<string> } {
    const { place } = this;
    const { logRetentionDays: retentionInDays, protect } = spec;
    const child = { parent: this };
    const workspaceName = nameIn(spec, "cluster-logs");
    const workspaceId =
      spec.logWorkspaceId ??
      (retentionInDays
        ? createWorkspace(name, { ...place, workspaceName, retentionInDays }, { ...child, protect })
            .id
        : undefined);

    const ours = managedClusterArgs(spec, { ...place, network, workspaceId });
    const { args, opts, declaration } = guardCluster(
      spec.customize?.(ours) ?? ours,
      assessed,
      this,
    );
    const cluster = new aks.ManagedCluster(name, args, {
      ...opts,
      ...child,
      protect,
      dependsOn: after(
        opts.dependsOn,
        network?.grants.map(({ urn }) => urn),
      ),
    });
    if (workspaceId) {
      const ruleName = nameIn(spec, "container-insights");
      sendLogs(name, { place, workspaceId, cluster, ruleName }, child);
    }
    return { cluster, declaration };
  }
}

function controlPlanePrincipal({ identity }: aks.GetManagedClusterResult): string | undefined {
  const [userAssigned] = Object.values(identity?.userAssignedIdentities ?? {});
  return userAssigned?.principalId ?? identity?.principalId;
}
