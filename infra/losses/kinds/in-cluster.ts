// The kinds of object in a cluster whose deletion is a loss.
import { field } from "../../../core";
import { hasStatus } from "../../../core/kube";
import {
  CERT_MANAGER_NAME,
  componentType,
  HEADROOM_NAME,
  OWNER_ID,
  WEBHOOK_NAME,
} from "../../names";
import { byObjectName } from "../../state/prior-state";
import { fullNameOf, type StoredResource } from "../../state/stored-resource";
import { TYPES } from "../../state/types";
import type { Found, Kind, Sources, Wanted } from "../holding";

const byName = (objects: StoredResource[]): Found[] =>
  objects.map(({ id, urn, outputs }) => ({ id: id ?? urn, name: fullNameOf(outputs.metadata) }));

const OBJECT = {
  naming: byObjectName,
  find: byName,
  lies: "with the cluster",
  inUp: "if it holds something",
  inDestroy: "never",
} as const;

type Listed = Record<string, unknown>;

/** A cluster without the resource type has no such object. */
async function listed(
  { cluster }: Required<Sources>,
  path: string,
  query?: Record<string, string>,
): Promise<Listed[]> {
  const client = await cluster();
  return client
    .list(path, query)
    .catch((error: unknown) => (hasStatus(error, 404) ? [] : Promise.reject(error)));
}

const linesOf = (kind: string, objects: Listed[]): string[] =>
  objects.map(({ metadata }) => `${kind} ${fullNameOf(metadata)}`);

export const fix: Kind = {
  ...OBJECT,
  type: TYPES.kubernetesProvider,
  find: (providers) =>
    providers.map(({ outputs: { clusterIdentifier, context } }) => ({
      id: String(clusterIdentifier ?? context),
      name: String(context),
    })),
  inUp: "always",
  inDestroy: "if it holds something",
  stays: () => true,
  subject: ({ name }) =>
    `all that the stack has in the existing cluster of the context ${name}, its fix included`,
  remedy: "set existingCluster to that cluster",
  /** Its objects are the stack's own. But a cluster that does not answer may be another one. */
  ask: async (_, { cluster }) =>
    (await cluster()).find("/api/v1/namespaces/kube-system").then(() => []),
};

export const pool: Kind = {
  ...OBJECT,
  type: TYPES.nodePool,
  stays: ({ name }, { nodePools = [], existingCluster }) =>
    !existingCluster && nodePools.some((each) => each.name === name),
  subject: ({ name }) => `the pool ${name}, whose nodes Karpenter drains all at once`,
  remedy: "list it in nodePools, at least until it is empty (docs/production.md)",
  async ask({ name }, sources) {
    const labelSelector = `karpenter.sh/nodepool=${name}`;
    return linesOf("node", await listed(sources, "/api/v1/nodes", { labelSelector }));
  },
};

const annotationOf = (metadata: unknown, key: string): unknown =>
  field(field(metadata, "annotations"), key);

const classOf = ({ metadata, spec }: Listed): unknown =>
  annotationOf(metadata, "volume.beta.kubernetes.io/storage-class") ??
  field(spec, "storageClassName");

export const storageClass: Kind = {
  ...OBJECT,
  type: TYPES.storageClass,
  stays: ({ name }, { storageClasses = [] }) => storageClasses.some((each) => each.name === name),
  subject: ({ name }) => `the StorageClass ${name}, without which its PVCs cannot grow`,
  remedy: "list it in storageClasses",
  async ask({ name }, sources) {
    const claims = await listed(sources, "/api/v1/persistentvolumeclaims");
    return linesOf(
      "PVC",
      claims.filter((each) => classOf(each) === name),
    );
  },
};

const isOfWebhook = ({ type, parentTypes }: StoredResource): boolean =>
  type === TYPES.certificate && parentTypes.at(-1) === componentType("ZoneFixWebhook");

export const certManager: Kind = {
  ...OBJECT,
  type: TYPES.release,
  naming: undefined,
  find: (releases, { all }) =>
    byName(releases).map(({ id }) => ({
      id,
      name: CERT_MANAGER_NAME,
      own: byName(all.filter(isOfWebhook)).map(({ name }) => name),
    })),
  inDestroy: "if it holds something",
  stays: (_, { hasCertManager }) => !!hasCertManager,
  subject: () => "cert-manager, without which nothing renews the cluster's Certificates",
  remedy: "set installCertManager to true",
  async ask({ own = [], ownerId }, sources) {
    const isOwn = ({ metadata }: Listed): boolean =>
      own.includes(fullNameOf(metadata)) ||
      (!!ownerId && annotationOf(metadata, OWNER_ID) === ownerId);
    const certificates = await listed(sources, "/apis/cert-manager.io/v1/certificates");
    return linesOf(
      "Certificate",
      certificates.filter((each) => !isOwn(each)),
    );
  },
};

/** Whether the component that has this namespace stays in the stack. */
const hasComponent = (name: string, wanted: Wanted): unknown =>
  ({
    [CERT_MANAGER_NAME]: wanted.hasCertManager,
    [HEADROOM_NAME]: wanted.headroom,
    [WEBHOOK_NAME]: wanted.zoneFix === "webhook",
  })[name];

/** An extension's namespace, or one that its component does not retain yet. */
export const namespace: Kind = {
  ...OBJECT,
  type: TYPES.namespace,
  naming: undefined,
  inUp: "always",
  inDestroy: "if it holds something",
  stays: ({ name }, wanted) => !!hasComponent(name, wanted),
  subject: ({ name }) => `the namespace ${name}, with all that is in it`,
  remedy: "undo the edit, run pulumi up, and make the edit again",
  ask: async ({ name }, sources) =>
    linesOf("PVC", await listed(sources, `/api/v1/namespaces/${name}/persistentvolumeclaims`)),
};

/** Only an extension makes one. */
export const claim: Kind = {
  ...OBJECT,
  type: TYPES.claim,
  inUp: "always",
  inDestroy: "if it holds something",
  stays: () => true,
  subject: ({ name }) => `the PVC ${name}`,
  remedy: "set extension again",
  ask: async () => ["its disk, unless its volume is set to Retain"],
};

/** An extension's Helm release. Helm deletes the PVCs that its chart has made. */
export const release: Kind = {
  ...OBJECT,
  type: TYPES.release,
  find: (releases) =>
    releases.map(({ urn, outputs }) => ({
      id: urn,
      name: fullNameOf(outputs.metadata ?? outputs),
    })),
  inDestroy: "if it holds something",
  stays: () => true,
  subject: ({ name }) => `the Helm release ${name}`,
  remedy: "set extension again",
  async ask({ name }, sources) {
    const claims = await listed(sources, "/api/v1/persistentvolumeclaims");
    const releaseOf = ({ metadata }: Listed): string =>
      ["namespace", "name"]
        .map((part) => annotationOf(metadata, `meta.helm.sh/release-${part}`))
        .join("/");
    return linesOf(
      "PVC",
      claims.filter((each) => releaseOf(each) === name),
    );
  },
};
