import { existsSync, readFileSync } from "node:fs";
import { isIPv6 } from "node:net";
import { homedir } from "node:os";
import { delimiter, dirname, isAbsolute, join, resolve } from "node:path";
import { parse, YAMLError } from "yaml";
import { z } from "zod";
import { decode } from "../encoding";
import { messageOf } from "../message-of";
import * as entries from "./kubeconfig-entries";
import type { Cluster, Kubeconfig, User } from "./kubeconfig-entries";

export interface KubeconfigSource {
  /** A file. Default: the files in KUBECONFIG, then ~/.kube/config, then the pod's account. */
  kubeconfig?: string;
  /** A kubeconfig's content, in place of any file. */
  text?: string;
  /** Default: the current one. */
  context?: string;
  /** A user to impersonate, as with `kubectl --as`. Default: the `as` of the kubeconfig's user. */
  as?: string;
}

/** What a context names. Every path in it is absolute. */
export interface Target {
  cluster: Cluster;
  user: User;
  namespace?: string;
  /** Whether the kubeconfig, as written, has a relative path. */
  hasRelativePaths?: boolean;
}

interface Part {
  config: Kubeconfig;
  /** Its relative paths start here. */
  folder: string;
}

const SERVICE_ACCOUNT = "/var/run/secrets/kubernetes.io/serviceaccount";

export function findTarget({ kubeconfig, text, context }: KubeconfigSource): Target {
  if (text !== undefined) return select([load(() => text)], context);
  const listed = process.env.KUBECONFIG?.split(delimiter).filter(Boolean) ?? [];
  const searched = listed.length > 0 ? listed : [join(homedir(), ".kube", "config")];
  const files = kubeconfig ? [kubeconfig] : searched.filter((file) => existsSync(file));
  const parts = files.map((file) => load(() => decode(readFileSync(file)).text, file));
  const isEmpty = parts.every(({ config }) => config.contexts.length === 0);
  if (isEmpty && !context && process.env.KUBERNETES_SERVICE_HOST) return ownCluster();
  if (parts.length > 0) return select(parts, context);
  throw new Error(`there is no kubeconfig at ${searched.join(" or ")}. Give --kubeconfig`);
}

/** The bytes of a field that a kubeconfig may give as base64 or as a file. */
export function dataOrFile(data?: string, file?: string): Buffer | undefined {
  if (data) return Buffer.from(data, "base64");
  try {
    return file ? readFileSync(file) : undefined;
  } catch (cause) {
    throw new Error(`cannot read a file that the kubeconfig names: ${messageOf(cause)}`, { cause });
  }
}

function load(read: () => string, file = ""): Part {
  try {
    const value = parse(read(), { merge: true, uniqueKeys: false, logLevel: "error" });
    return { config: entries.kubeconfig.parse(value ?? {}), folder: dirname(resolve(file)) };
  } catch (error) {
    // eslint-disable-next-line preserve-caught-error -- the cause would quote credentials
    throw new Error(
      `cannot read the kubeconfig${file && ` ${file}`}: ${faultIn(error)}. ` +
        "Check it with kubectl config view",
    );
  }
}

/** A YAML error's own message quotes the file, credentials and all. */
function faultIn(error: unknown): string {
  if (error instanceof YAMLError) return `line ${error.linePos?.[0].line} is not valid YAML`;
  if (!(error instanceof z.ZodError)) return messageOf(error);
  const path = error.issues[0]?.path.join(".");
  return path ? `${path} is missing or of the wrong type` : "it is not a kubeconfig";
}

function select(parts: Part[], given?: string): Target {
  const name = given || parts.map(({ config }) => config["current-context"]).find(Boolean);
  const context = entryIn(parts, "context", name, entries.context)?.entry;
  const cluster = entryIn(parts, "cluster", context?.cluster, entries.cluster);
  if (!context || !cluster) throw noUsableContext(parts, name);
  const user = entryIn(parts, "user", context.user, entries.user);
  return {
    cluster: {
      ...cluster.entry,
      "certificate-authority": within(cluster.folder, cluster.entry["certificate-authority"]),
    },
    user: user ? withAbsolutePaths(user.entry, user.folder) : entries.user.parse({}),
    namespace: context.namespace,
    hasRelativePaths: filesOf(cluster.entry, user?.entry).some((file) => file && !isAbsolute(file)),
  };
}

function noUsableContext(parts: Part[], wanted = ""): Error {
  const names = new Set(parts.flatMap(({ config }) => config.contexts.map(({ name }) => name)));
  const remedy = names.has(wanted)
    ? "Its cluster is missing"
    : `Choose one of: ${[...names].join(", ")}`;
  return new Error(
    `the kubeconfig has no usable context ${JSON.stringify(wanted)}. ` +
      (names.size > 0 ? remedy : "Add one, as az aks get-credentials does"),
  );
}

/** Where several files have the name, the first wins. */
function entryIn<T>(
  parts: Part[],
  kind: "cluster" | "context" | "user",
  name: string | undefined,
  type: z.ZodType<T>,
): { entry: T; folder: string } | undefined {
  for (const { config, folder } of parts) {
    const found = config[`${kind}s`].find((entry) => entry.name === name);
    if (!found) continue;
    const { data, error } = type.safeParse(found[kind] ?? {});
    if (!error) return { entry: data, folder };
    throw new Error(`in the kubeconfig's ${kind} ${JSON.stringify(name)}, ${faultIn(error)}`);
  }
  return undefined;
}

const within = (folder: string, path?: string): string | undefined => path && resolve(folder, path);

/** A bare name is looked up on PATH. */
const isPath = (command = ""): boolean => /[/\\]/.test(command);

const filesOf = (cluster: Cluster, user?: User): (string | undefined)[] => [
  cluster["certificate-authority"],
  user?.tokenFile,
  user?.["client-certificate"],
  user?.["client-key"],
  isPath(user?.exec?.command) ? user?.exec?.command : undefined,
];

function withAbsolutePaths(user: User, folder: string): User {
  const { exec } = user;
  return {
    ...user,
    tokenFile: within(folder, user.tokenFile),
    "client-certificate": within(folder, user["client-certificate"]),
    "client-key": within(folder, user["client-key"]),
    exec: exec && isPath(exec.command) ? { ...exec, command: resolve(folder, exec.command) } : exec,
  };
}

function ownCluster(): Target {
  const { KUBERNETES_SERVICE_HOST: host = "", KUBERNETES_SERVICE_PORT: port = "443" } = process.env;
  const tokenFile = join(SERVICE_ACCOUNT, "token");
  if (!existsSync(tokenFile)) {
    throw new Error(
      "there is no kubeconfig, and this pod has no service account token. " +
        "Set automountServiceAccountToken to true, or give --kubeconfig",
    );
  }
  return {
    cluster: entries.cluster.parse({
      server: `https://${isIPv6(host) ? `[${host}]` : host}:${port}`,
      "certificate-authority": join(SERVICE_ACCOUNT, "ca.crt"),
    }),
    user: entries.user.parse({ tokenFile }),
    namespace:
      process.env.POD_NAMESPACE || readFileSync(join(SERVICE_ACCOUNT, "namespace"), "utf8").trim(),
  };
}
