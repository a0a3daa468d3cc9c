// Every kind, and where a state has it.
import { componentType } from "../../names";
import { existingClusterIn } from "../../state/existing-cluster";
import { PriorState } from "../../state/prior-state";
import { storedResource, type StoredResource } from "../../state/stored-resource";
import type { Holding, Kind } from "../holding";
import { cluster, extension, group, identity, logs, metrics, network, registry } from "./in-azure";
import * as inCluster from "./in-cluster";
import { access, admins, allowList, diskGroup, encryptionSet, retention } from "./protections";

type Name = Holding["kind"];

export const KINDS: Record<Name, Kind> = {
  cluster,
  group,
  registry,
  logs,
  metrics,
  network,
  identity,
  extension,
  ...inCluster,
  retention,
  allowList,
  admins,
  access,
  diskGroup,
  encryptionSet,
};

/** Each component that can lose something, with its name in a stack. */
const COMPONENTS = new Map<string, { name: string; kinds: Name[] }>([
  [
    componentType("NapCluster"),
    {
      name: "aks",
      kinds: [
        "cluster",
        "group",
        "logs",
        "retention",
        "network",
        "identity",
        "allowList",
        "admins",
        "access",
      ],
    },
  ],
  [componentType("ContainerRegistry"), { name: "acr", kinds: ["registry"] }],
  [componentType("Monitoring"), { name: "monitoring", kinds: ["metrics"] }],
  [componentType("NodePools"), { name: "pool", kinds: ["pool"] }],
  [
    componentType("ZrsStorageClasses"),
    { name: "storage", kinds: ["storageClass", "diskGroup", "encryptionSet"] },
  ],
  [componentType("CertManager"), { name: "cert-manager", kinds: ["certManager"] }],
]);

/** What an extension may make without a component of ours. */
const OF_EXTENSION: Name[] = ["extension", "pool", "storageClass", "namespace", "claim", "release"];

export const heldAs = (kind: Name, resources: StoredResource[], prior: PriorState): Holding[] =>
  KINDS[kind].find(resources, prior).map((found) => ({ ...found, kind }));

export function holdingsOfComponent(prior: PriorState): Holding[] {
  return (COMPONENTS.get(prior.stored.type)?.kinds ?? []).flatMap((kind) =>
    heldAs(kind, prior.children(KINDS[kind].type, KINDS[kind].naming), prior),
  );
}

export function holdingsOfStack(stored: StoredResource[]): Holding[] {
  const root = new PriorState(storedResource("", {}), stored);
  const provider = existingClusterIn(stored)?.provider;
  const ofComponents = stored.flatMap((component) => {
    const isOfExtension = COMPONENTS.get(component.type)?.name !== component.name;
    const held = COMPONENTS.has(component.type)
      ? holdingsOfComponent(new PriorState(component, stored))
      : [];
    return isOfExtension ? held.map(asOfExtension) : held;
  });
  const loose = stored.filter(
    ({ parentTypes }) => !parentTypes.at(-1)?.startsWith(componentType("")),
  );
  const ofExtension = OF_EXTENSION.flatMap((kind) =>
    heldAs(
      kind,
      loose.filter(({ type }) => isOfKind(type, KINDS[kind])),
      root,
    ),
  );
  return [
    ...heldAs("fix", provider ? [provider] : [], root),
    ...ofComponents,
    ...heldAs(
      "namespace",
      stored.filter(({ lacksRetention }) => lacksRetention),
      root,
    ),
    ...ofExtension.map(asOfExtension),
  ];
}

/** A kind's type that ends in a colon stands for all the types of a provider. */
const isOfKind = (type: string, kind: Kind): boolean =>
  kind.type.endsWith(":") ? type.startsWith(kind.type) : type === kind.type;

const asOfExtension = (holding: Holding): Holding => ({ ...holding, isOfExtension: true });
