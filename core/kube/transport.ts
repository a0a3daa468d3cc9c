import type { RetryOptions } from "got";
import { clientFor, UnreachableError } from "../net/client";
import { Credentials, type Credential } from "./credentials";
import type { PluginOutput } from "./exec-plugin";
import { dataOrFile, type Target } from "./kubeconfig";
import type { Cluster } from "./kubeconfig-entries";

export interface Request {
  method: string;
  path: string;
  body?: object;
}

export interface Reply {
  status: number;
  retryAfterSeconds: number;
  text: string;
}

export type Transport = (request: Request) => Promise<Reply>;

export interface TransportOptions {
  userAgent: string;
  /** For each request: an IP allow-list drops packets silently. */
  timeoutMs: number;
  /** Default: the plugin writes to this process's standard error. */
  onPluginOutput?: PluginOutput;
}

const UNTRUSTED = /SELF_SIGNED|UNABLE_TO_(GET_ISSUER|VERIFY)/;

/**
 * The server may have closed a connection that was kept for later requests. A write may have been
 * carried out by then, so only a read is sent again. Each retry uses up one kept connection.
 */
const AFTER_STALE_CONNECTION: Partial<RetryOptions> = {
  limit: Number.MAX_SAFE_INTEGER,
  methods: ["GET"],
  statusCodes: [],
  errorCodes: ["ECONNRESET"],
  calculateDelay: ({ error }) => (error.request?.reusedSocket ? 1 : 0),
};

/** Plain JSON, so that a field which this program does not know is never dropped. */
export function transportFor(target: Target, options: TransportOptions): Transport {
  const { cluster } = target;
  const server = serverOf(cluster);
  const client = clientFor(server, {
    proxyUrl: cluster["proxy-url"],
    authority: dataOrFile(cluster["certificate-authority-data"], cluster["certificate-authority"]),
    serverName: cluster["tls-server-name"],
    skipsCheck: !!cluster["insecure-skip-tls-verify"],
    timeoutMs: options.timeoutMs,
  });
  const credentials = new Credentials(target, options.onPluginOutput);
  const common = {
    Accept: "application/json",
    "Accept-Encoding": cluster["disable-compression"] ? "identity" : "gzip",
    "User-Agent": options.userAgent,
  };

  async function exchange(
    { method, path, body }: Request,
    credential?: Credential,
  ): Promise<Reply> {
    const type = method === "PATCH" ? "application/merge-patch+json" : "application/json";
    const request = {
      method,
      headers: { ...common, ...credential?.headers, "Content-Type": type },
      body: body && JSON.stringify(body),
      https: { certificate: credential?.keyPair.cert, key: credential?.keyPair.key },
      followRedirect: false,
      retry: AFTER_STALE_CONNECTION,
    };
    const reply = await client(path, request, options.timeoutMs).catch(throwWithRemedy);
    const retryAfterSeconds = Number(reply.headers["retry-after"]);
    return { status: reply.status, retryAfterSeconds, text: reply.body.toString() };
  }

  return async (request) => {
    // Like kubectl, it sends no credential in the clear.
    if (server.protocol !== "https:") return exchange(request);
    const credential = await credentials.get();
    const reply = await exchange(request, credential);
    if (reply.status === 401) credentials.forget(credential);
    return reply;
  };
}

function serverOf({ server: text }: Cluster): URL {
  const server = URL.parse(text.includes("://") ? text : `http://${text}`);
  if (server && /^https?:$/.test(server.protocol)) return server;
  throw new Error("the kubeconfig's server is no address. Write it as https://HOST:PORT");
}

function throwWithRemedy(cause: unknown): never {
  if (!(cause instanceof UnreachableError)) throw cause;
  const remedy = UNTRUSTED.test(cause.code)
    ? "Name its authority in the kubeconfig's certificate-authority, or in NODE_EXTRA_CA_CERTS"
    : "Check that kubectl can";
  throw new Error(`${cause.message}. ${remedy}`, { cause });
}
