import { homedir } from "node:os";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { Input } from "@pulumi/pulumi";
import { z } from "zod";
import * as kube from "../../core/kube";
import { knownValue } from "../pulumi/inputs";

/**
 * The questions that the program asks a cluster itself. None of them changes anything. A refusal is
 * thrown as core/kube's ApiError, and a credential plugin that is absent as its MissingPluginError.
 */
export interface ClusterClient {
  version(): Promise<string>;
  isAdmin(): Promise<boolean>;
  serves(group: string): Promise<boolean>;
  /** The object at a path such as /api/v1/namespaces/default. Undefined when there is none. */
  find(path: string): Promise<KubeObject | undefined>;
  /** The object that a manifest names. Undefined when there is none, or the cluster lacks its kind. */
  findObject(manifest: unknown): Promise<KubeObject | undefined>;
  /** Every object of a collection, such as /api/v1/secrets. */
  list(path: string, query?: kube.Query): Promise<KubeObject[]>;
}

/** It is made with the cluster and never deleted, so its UID and its age are the cluster's. */
export const KUBE_SYSTEM = "/api/v1/namespaces/kube-system";

const REQUEST_TIMEOUT_MS = 20_000;
/** Only an admin may do this. Azure's authorizer does not take a question about `*`. */
const ADMIN_ACTION = {
  verb: "create",
  group: "rbac.authorization.k8s.io",
  resource: "clusterrolebindings",
};

const strings = z.record(z.string(), z.string()).default({});
const kubeObject = z.looseObject({
  metadata: z.looseObject({
    name: z.string(),
    namespace: z.string().optional(),
    uid: z.string().optional(),
    labels: strings,
    annotations: strings,
  }),
});
export type KubeObject = z.output<typeof kubeObject>;

export const manifest = z.object({
  apiVersion: z.string(),
  kind: z.string(),
  metadata: z.object({ name: z.string(), namespace: z.string().optional() }),
});

/** False for what is no object, such as a Helm release. */
export function isSameObject(a: unknown, b: unknown): boolean {
  const [left, right] = [a, b].map((each) => manifest.safeParse(each).data);
  return !!left && isDeepStrictEqual(left, right);
}

const resourceList = z.object({
  resources: z.array(z.object({ name: z.string(), kind: z.string(), namespaced: z.boolean() })),
});

/** A kind's plural follows no rule, so the cluster is asked for it. */
async function findObject(api: kube.Api, object: unknown): Promise<KubeObject | undefined> {
  const { data } = manifest.safeParse(object);
  if (!data) return undefined;
  const { apiVersion, kind, metadata } = data;
  const group = `/${apiVersion.includes("/") ? "apis" : "api"}/${apiVersion}`;
  const { resources = [] } = (await api.find(group, resourceList)) ?? {};
  const served = resources.find((each) => each.kind === kind && !each.name.includes("/"));
  if (!served) return undefined;
  const namespace = served.namespaced
    ? `/namespaces/${encodeURIComponent(metadata.namespace || api.namespace)}`
    : "";
  return api.find(
    `${group}${namespace}/${served.name}/${encodeURIComponent(metadata.name)}`,
    kubeObject,
  );
}

const versionInfo = z.object({
  major: z.string(),
  minor: z.string(),
  emulationMinor: z.string().optional(),
});
const accessReview = z.object({ status: z.object({ allowed: z.boolean() }) });
const groupList = z.object({ groups: z.array(z.object({ name: z.string() })) });

/** The Kubernetes provider takes a kubeconfig's text in place of its path. */
export const isText = (kubeconfig: string): boolean => /\n|^\s*\{/.test(kubeconfig);

/** The cluster that a provider with these two inputs reaches. */
export function sourceOf(kubeconfig?: string, context?: string): kube.KubeconfigSource {
  if (kubeconfig && isText(kubeconfig)) return { text: kubeconfig, context };
  const path = kubeconfig?.startsWith("~/") ? join(homedir(), kubeconfig.slice(2)) : kubeconfig;
  return { kubeconfig: path, context };
}

export async function connect(source: kube.KubeconfigSource): Promise<ClusterClient> {
  const api = kube.connect(source, {
    userAgent: "aks-nap-webhook",
    timeoutMs: REQUEST_TIMEOUT_MS,
    attempts: 3,
    onPluginOutput: withoutRepeats((text) => process.stderr.write(text)),
  });
  return {
    find: (path) => api.find(path, kubeObject),
    findObject: (object) => findObject(api, object),
    list: (path, query) => api.list(path, kubeObject, query),
    async version() {
      const info = versionInfo.parse(await api.send("GET", "/version"));
      // A server may serve an older version's API than its own.
      return `${info.major}.${info.emulationMinor || info.minor}`;
    },
    async isAdmin() {
      const path = "/apis/authorization.k8s.io/v1/selfsubjectaccessreviews";
      const review = await api.send("POST", path, { spec: { resourceAttributes: ADMIN_ACTION } });
      return accessReview.parse(review).status.allowed;
    },
    async serves(group) {
      const { groups } = groupList.parse(await api.send("GET", "/apis"));
      return groups.some(({ name }) => name === group);
    },
  };
}

/** Undefined while a preview does not know the cluster. */
export type Connect = () => Promise<ClusterClient | undefined>;

/** Connects at the first call, so that all checks share one login. */
export function connectorTo(kubeconfig: Input<string>): Connect {
  let client: Promise<ClusterClient | undefined> | undefined;
  return () =>
    (client ??= knownValue(kubeconfig).then((text) => (text ? connect({ text }) : undefined)));
}

/** A caller that polls would show a plugin's complaint every second. */
function withoutRepeats(write: (text: string) => void): (text: string) => void {
  const seen = new Set<string>();
  return (text) => {
    if (!seen.has(text)) write(text);
    seen.add(text);
  };
}
