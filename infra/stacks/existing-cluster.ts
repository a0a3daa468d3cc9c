import { Provider } from "@pulumi/kubernetes";
import * as pulumi from "@pulumi/pulumi";
import { messageOf } from "../../core";
import { judgeDroppedCluster } from "../azure/guard/dropped-cluster";
import { connect, isText, type ClusterClient } from "../kubernetes/client";
import { markAsOwn } from "../kubernetes/owner-label";
import { ZrsStorageClasses } from "../kubernetes/storage-classes";
import { checkLosses } from "../losses/before-up";
import { knownValue } from "../pulumi/inputs";
import { hasEngine } from "../pulumi/engine";
import { report } from "../pulumi/findings";
import { runError } from "../pulumi/run-error";
import type { Settings } from "../settings";
import { PROVIDER_NAME, type ProviderTarget } from "../state/existing-cluster";
import { UPSERT } from "../kubernetes/upsert";
import { installAddOns } from "./add-ons";
import { identify, type Identified } from "./cluster-identity";
import { checkDiskGroup } from "./disk-role-advice";
import type { Deployment } from "./extension";
import { mayMakeSnapshotClass } from "./snapshot-class";
import { fromProjectRoot } from "./paths";
import { findObstacles } from "./obstacles";
import { forProvider } from "./provider-kubeconfig";
import { stackLosses } from "./stack-losses";
import { forExtension, refuseTakeover } from "./takeover";

type Existing = NonNullable<Settings["existingCluster"]>;

/** Installs the fix, and any classes that are asked for, on a cluster that somebody else made. */
export function deployOnExisting(
  settings: Settings,
  { context, kubeconfig }: Existing,
  checked: Promise<void>,
): Deployment {
  const file = fromProjectRoot(kubeconfig);
  // The provider expands ~ itself, which keeps one user's home folder out of the state.
  const wanted = { kubeconfig: kubeconfig.startsWith("~/") ? kubeconfig : file, context };
  const open = (): Promise<ClusterClient> => connect({ kubeconfig: file, context });
  const identified: Promise<Identified> = checked.then(() =>
    hasEngine() ? preflight(settings, wanted, open) : { target: wanted },
  );
  const target = pulumi.output(identified.then((each): ProviderTarget => each.target));
  // Its text may hold a credential.
  const pathOrText = target.kubeconfig.apply((value) =>
    isText(value) ? pulumi.secret(value) : pulumi.output(value),
  );
  const provider = new Provider(PROVIDER_NAME, {
    kubeconfig: pathOrText,
    context: target.context,
    clusterIdentifier: target.apply(({ clusterIdentifier }: ProviderTarget) => clusterIdentifier),
    ...UPSERT,
  });
  // The engine makes this ID up, and stores it before the first object is made.
  const ownerId = knownValue(provider.id).then((id) => id ?? "unknown");

  const { registry = "", registryUsername: username, registryPassword: password } = settings;
  const inCluster = {
    provider,
    transformations: [markAsOwn(provider.id), refuseTakeover(open, ownerId)],
  };
  const addOns = installAddOns(settings, {
    inCluster,
    systemPoolOnly: false,
    pushTo: {
      registry: provider.urn.apply(() => registry),
      login: username && password ? { username, password } : undefined,
    },
  });
  const { storageClasses: classes, diskResourceGroup } = settings;
  const snapshotClass = !!diskResourceGroup && ownerId.then((id) => mayMakeSnapshotClass(open, id));
  const storageClasses =
    classes.length > 0 || diskResourceGroup
      ? new ZrsStorageClasses("storage", { classes, diskResourceGroup, snapshotClass }, inCluster)
      : undefined;
  return {
    components: { ...addOns, storageClasses, inCluster: forExtension(inCluster, open, ownerId) },
    outputs: {},
    deletionCheck: {
      fix: { kind: "fix", id: context, name: context },
      existing: pulumi
        .all([identified, provider.urn])
        .apply(([{ target, uid }, urn]) => ({ context: target.context, uid, provider: urn })),
      kubeconfig: pathOrText,
      ownerId: provider.id,
    },
  };
}

async function preflight(
  settings: Settings,
  wanted: ProviderTarget,
  open: () => Promise<ClusterClient>,
): Promise<Identified> {
  // A stack that would lose its own cluster says so first, whatever the existing one is like.
  const dropped = await judgeDroppedCluster(settings);
  if (dropped?.level === "error") await checkLosses(await stackLosses(settings, {}));
  const unreadable = (error: unknown): never => {
    throw runError(
      `Cannot read the cluster of context ${JSON.stringify(wanted.context)} in ${wanted.kubeconfig}: ` +
        `${messageOf(error)}. Check existingCluster, and that kubectl works with the same two.`,
    );
  };
  const client = await open().catch(unreadable);
  const obstacles = await findObstacles(client, settings).catch(unreadable);
  const { diskResourceGroup: group } = settings;
  report([...obstacles, ...(group ? await checkDiskGroup(client, group) : [])]);
  const kubeconfig = forProvider(wanted.kubeconfig, wanted.context);
  const identified = await identify(client, { ...wanted, kubeconfig });
  await checkLosses(await stackLosses(settings, identified));
  return identified;
}
