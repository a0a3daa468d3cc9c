import * as aks from "@pulumi/azure-native/containerservice";
import { ResourceGroup } from "@pulumi/azure-native/resources";
import type * as k8s from "@pulumi/kubernetes";
import * as pulumi from "@pulumi/pulumi";
import { connectorTo } from "../../kubernetes/client";
import { skipDeletionOfLostObjects } from "../../kubernetes/replaced-cluster";
import type { Check } from "../../losses/before-up";
import { DeletionCheck } from "../../losses/deletion-check";
import { clusterAt, groupAt } from "../../losses/kinds/in-azure";
import { componentType, shortHash } from "../../names";
import { hasEngine, lateCreations } from "../../pulumi/engine";
import { after, withoutPropertyDependencies } from "../../pulumi/inputs";
import { priorStateOf } from "../../state/stored-state";
import { withFailureAdvice } from "../failures";
import { Guard, type Guarded } from "../guard/guard";
import { declarationOf } from "../guard/updates";
import { readBack, required } from "../look-up";
import { needsNetwork, Network } from "../network/network";
import { nameIn, type Place } from "../place";
import { createAccess } from "./access";
import { deployersOf, grantAdmins } from "./admins";
import type { NapClusterArgs } from "./args";
import { grantDiskRoles } from "./disk-roles";
import { provideWorkspace, sendLogs } from "./logs";
import { scheduleMaintenance } from "./maintenance";
import { managedClusterArgs } from "./managed-cluster-args";
import { warnOfNewNodes } from "./node-restarts";
import { pathsOf, warnOfRemovedOverrides } from "./removed-overrides";
import { grantTeams } from "./team-roles";
import { resolveSpec, specOf, type ClusterSpec } from "./spec";

/** What the steps of the constructor share. */
interface Build {
  name: string;
  spec: ClusterSpec;
  prior: ReturnType<typeof priorStateOf>;
  guard?: Guard;
  /** The IDs that the component records as its own. */
  made: pulumi.Input<string>[];
  /** Undefined in an existing group. */
  groupId?: pulumi.Output<string>;
}

/** The key under which a stack gives its NapCluster the check of all its losses. */
export const OF_STACK = Symbol("the stack's losses");

/** An AKS cluster with Node Auto Provisioning. No run replaces it, or deletes its disks, without a token. */
export class NapCluster extends pulumi.ComponentResource {
  readonly cluster: aks.ManagedCluster;
  /** The resource group, region and tags, for further resources. */
  readonly place: Place;
  /** A secret. It logs in through `kubelogin` and the Azure CLI. */
  readonly kubeconfig: pulumi.Output<string>;
  /** Starts once the admin role has taken effect. */
  readonly provider: k8s.Provider;
  /** Options for any resource or component that lives in the cluster. A destroy leaves those to go with the cluster. */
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
  /** Whether the agent of Azure's managed Prometheus runs. */
  readonly hasManagedPrometheus: boolean;
  /** Eight characters for the names of further resources, which no other cluster in the subscription has. */
  readonly nameSuffix: pulumi.Output<string>;

  constructor(name: string, args: NapClusterArgs, opts?: pulumi.ComponentResourceOptions) {
    super(componentType("NapCluster"), name, {}, withFailureAdvice(opts));
    const spec = specOf(args);
    const child = { parent: this };
    const prior = priorStateOf(this);
    const deployers = deployersOf(spec, prior, this);
    const stack: Promise<Check> | undefined = Reflect.get(args, OF_STACK);
    const deployerIds = deployers.then((all) => all.map(({ objectId }) => objectId));
    const guard = hasEngine()
      ? new Guard(name, this, { spec, state: prior, deployers: deployerIds, stack })
      : undefined;
    const build: Build = { name, spec, prior, guard, made: [] };
    // Everything else takes the group's name from here, and so waits for the guard.
    const resourceGroupName = this.provideGroup(build);
    this.place = { resourceGroupName, location: spec.location, tags: spec.tags };
    this.hasManagedPrometheus = spec.managedPrometheus;
    this.nameSuffix = nameSuffixOf(spec);

    const hasCluster = guard?.keepsNetwork() ?? Promise.resolve(false);
    const network = needsNetwork(spec)
      ? new Network(name, { place: this.place, spec, hasCluster }, child)
      : undefined;
    this.subnetId = network?.subnetId ? pulumi.output(network.subnetId) : undefined;
    this.egressAddress = network?.egressAddress;

    const { cluster, declaration } = this.createCluster(build, network);
    this.cluster = cluster;
    this.checkDeletion(build);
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

    // Looked up only once the guard has found that they exist.
    const checked = (input?: pulumi.Input<string>): pulumi.Output<string> | undefined =>
      input ? resourceGroupName.apply(() => pulumi.output(input)) : undefined;
    const diskRoles = grantDiskRoles(
      name,
      {
        groupName: checked(spec.diskResourceGroup),
        encryptionSetId: checked(spec.diskEncryptionSetId),
        principalId: () => assigned(controlPlanePrincipal),
        prior,
      },
      this,
    );
    const diskRoleIds = diskRoles.apply((roles) => pulumi.all(roles.map(({ id }) => id)));
    const adminRoleIds = grantAdmins(
      name,
      { listed: spec.admins, deployers, clusterId: cluster.id },
      this,
    );
    lateCreations().push(diskRoleIds, adminRoleIds);
    const access = createAccess(
      name,
      { spec, resourceGroupName, cluster, live, adminRoleIds, diskRoleIds },
      this,
    );
    this.kubeconfig = access.kubeconfig;
    this.provider = access.provider;
    this.inCluster = {
      provider: this.provider,
      deletedWith: cluster,
      transformations: [skipDeletionOfLostObjects(connectorTo(this.kubeconfig))],
    };
    grantTeams(name, { access: spec.access, clusterId: cluster.id }, this);

    if (spec.maintenanceWindow) scheduleMaintenance(name, key, spec.maintenanceWindow, child);
    this.registerOutputs({
      name,
      oidcIssuerUrl: this.oidcIssuerUrl,
      clusterUid: live.resourceUID,
      declaration,
      overridden: pathsOf(spec.clusterOverrides),
      ...featuresEverEnabled(build),
      made: pulumi.all([build.made, diskRoleIds]).apply((lists) => lists.flat()),
    });
  }

  /** It depends on the cluster alone, so it is there even if the rest of the first `up` fails. */
  private checkDeletion({ name, spec, guard, groupId }: Build): void {
    if (!guard) return;
    const holdings = pulumi
      .all([this.cluster.id, groupId])
      .apply(([id, group]) => [clusterAt(id), ...(group ? [groupAt(group)] : [])]);
    // With the cluster's protection, `destroy --exclude-protected` leaves the check too.
    new DeletionCheck(name, { holdings }, { parent: this, protect: spec.protect });
  }

  private provideGroup(build: Build): pulumi.Output<string> {
    const { name, spec, guard, made } = build;
    const { resourceGroupName, location, tags, protect } = spec;
    const checked = after((guard?.checked ?? resolveSpec(spec)).then(Boolean));
    const wanted = { resourceGroupName, location, tags };
    if (spec.useExistingResourceGroup) {
      return checked.apply(() =>
        pulumi.output(withoutPropertyDependencies(wanted).resourceGroupName),
      );
    }
    const { args, opts } = guard?.group(wanted) ?? { args: wanted, opts: { dependsOn: checked } };
    const group = new ResourceGroup(name, args, { ...opts, parent: this, protect });
    made.push(group.id);
    build.groupId = group.id;
    if (!guard) return group.name;
    // All that is made in the group waits for this check, so what it finds in a destroy is somebody else's.
    const holdings = group.id.apply((id) => [groupAt(id, [])]);
    const check = new DeletionCheck(`${name}-group`, { holdings }, { parent: this, protect });
    return pulumi.all([group.name, check.urn]).apply(([known]) => known);
  }

  private createCluster(
    build: Build,
    network?: Network,
  ): { cluster: aks.ManagedCluster; declaration: Promise<string> } {
    const { name, spec, prior, made } = build;
    const { place } = this;
    const workspace = provideWorkspace(name, { spec, place, prior }, this);
    const context = {
      ...place,
      network,
      workspaceId: workspace?.workspaceId,
      wasPremium: wasPremium(build),
      hadPrometheus: recorded(prior, "hadPrometheus"),
    };
    const ours = managedClusterArgs(spec, context);
    const wanted = spec.customize?.(ours) ?? ours;
    const declaration = declarationOf(wanted);
    const { args, opts } = this.guarded(build, wanted, declaration);
    const dependsOn = after(
      opts.dependsOn,
      network?.grants.map(({ urn }) => urn),
    );
    const cluster = new aks.ManagedCluster(name, args, {
      ...opts,
      parent: this,
      protect: spec.protect,
      dependsOn,
    });
    made.push(cluster.id, ...(network?.made ?? []));
    if (workspace) {
      if (!spec.logWorkspaceId) made.push(workspace.workspaceId);
      const ruleName = nameIn(spec, "container-insights");
      sendLogs(name, { ...workspace, place, cluster, ruleName }, { parent: this });
    }
    return { cluster, declaration };
  }

  private guarded(
    { guard, spec }: Build,
    wanted: aks.ManagedClusterArgs,
    declaration: Promise<string>,
  ): Guarded<aks.ManagedClusterArgs> {
    if (!guard) return { args: wanted, opts: {} };
    const { args, opts } = guard.cluster(wanted, declaration, this.place.resourceGroupName);
    const warned = guard.checked.then(async ({ facts }) => {
      await warnOfNewNodes(wanted, facts.cluster, this);
      await warnOfRemovedOverrides(wanted, facts, this);
    });
    return {
      args,
      opts: { ...opts, dependsOn: after(opts.dependsOn, warned, spec.resourceGroupName) },
    };
  }
}

const recorded = async (prior: Build["prior"], flag: string): Promise<boolean> =>
  !!(await prior).record[flag];

/** Somebody may also have chosen the tier in the portal. */
const wasPremium = async ({ prior, guard }: Build): Promise<boolean> =>
  (await recorded(prior, "wasPremium")) ||
  (await guard?.checked)?.facts.cluster?.supportPlan ===
    aks.KubernetesSupportPlan.AKSLongTermSupport;

/** What Azure leaves on unless it is told otherwise, so later runs must know of it. */
const featuresEverEnabled = (build: Build): Record<string, pulumi.Input<boolean>> => ({
  wasPremium: build.spec.tier === "Premium" || wasPremium(build),
  hadPrometheus: build.spec.managedPrometheus || recorded(build.prior, "hadPrometheus"),
});

/** In a group of its own, a cluster that is replaced under another name keeps the suffix. */
const nameSuffixOf = (spec: ClusterSpec): pulumi.Output<string> =>
  pulumi
    .all([spec.resourceGroupName, nameIn(spec, "")])
    .apply((names) => shortHash(names.join("/").toLowerCase()));

function controlPlanePrincipal({ identity }: aks.GetManagedClusterResult): string | undefined {
  const [userAssigned] = Object.values(identity?.userAssignedIdentities ?? {});
  return userAssigned?.principalId ?? identity?.principalId;
}
