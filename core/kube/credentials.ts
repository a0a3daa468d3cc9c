import type { Headers } from "got";
import { storedToken } from "./auth-provider";
import { runPlugin, type PluginOutput } from "./exec-plugin";
import { dataOrFile, type Target } from "./kubeconfig";
import type { User } from "./kubeconfig-entries";

export interface Credential {
  headers: Headers;
  keyPair: { cert?: Buffer | string; key?: Buffer | string };
  /** In milliseconds since 1970. */
  expires: number;
}

/** The kubelet replaces a pod's token in its file, so client-go too reads it again each minute. */
const REREAD_MS = 60_000;

/** A user's credential, kept until it expires or is refused. */
export class Credentials {
  private current?: Credential;
  /** Requests that are sent together share one login. */
  private pending?: Promise<Credential>;

  constructor(
    private readonly target: Target,
    private readonly onPluginOutput?: PluginOutput,
  ) {}

  async get(): Promise<Credential> {
    if (this.current && Date.now() < this.current.expires) return this.current;
    this.pending ??= this.obtain().finally(() => (this.pending = undefined));
    return (this.current = await this.pending);
  }

  forget(refused: Credential): void {
    if (this.current === refused) this.current = undefined;
  }

  private async obtain(): Promise<Credential> {
    const { user, cluster } = this.target;
    const authorization = authorizationOf(user);
    const cert = dataOrFile(user["client-certificate-data"], user["client-certificate"]);
    // As in kubectl, a credential that is written in the kubeconfig goes before a plugin.
    if (authorization || cert || !user.exec) {
      return {
        headers: headersFor(user, authorization),
        keyPair: { cert, key: dataOrFile(user["client-key-data"], user["client-key"]) },
        expires: Date.now() + REREAD_MS,
      };
    }
    const issued = await runPlugin(user.exec, cluster, this.onPluginOutput);
    const { clientCertificateData, clientKeyData } = issued;
    return {
      headers: headersFor(user, bearer(issued.token)),
      keyPair: { cert: clientCertificateData || undefined, key: clientKeyData || undefined },
      expires: Date.parse(issued.expirationTimestamp ?? "") || Infinity,
    };
  }
}

const bearer = (token?: string | null): string | undefined =>
  token ? `Bearer ${token.trim()}` : undefined;

function authorizationOf(user: User): string | undefined {
  const { username, password = "", "auth-provider": provider } = user;
  if (username) return `Basic ${Buffer.from(`${username}:${password}`).toString("base64")}`;
  return bearer(tokenOf(user) ?? (provider && storedToken(provider)));
}

/** The file goes first, and `token` stands in when it cannot be read. */
function tokenOf({ token, tokenFile }: User): string | undefined {
  try {
    return dataOrFile(undefined, tokenFile)?.toString() ?? token;
  } catch (error) {
    if (token) return token;
    throw error;
  }
}

function headersFor(user: User, authorization?: string): Headers {
  const headers = { Authorization: authorization, ...(user.as ? impersonation(user) : {}) };
  return Object.fromEntries(Object.entries(headers).filter(([, value]) => value?.length));
}

function impersonation(user: User): Headers {
  // Node sends a header's characters as Latin-1, and the API server reads UTF-8.
  const inUtf8 = (value = ""): string => Buffer.from(value).toString("latin1");
  const extras = Object.entries(user["as-user-extra"] ?? {}).map(([key, values]) => [
    `Impersonate-Extra-${encodeURIComponent(key)}`,
    values.map(inUtf8),
  ]);
  return {
    "Impersonate-User": inUtf8(user.as),
    "Impersonate-Uid": user["as-uid"],
    "Impersonate-Group": user["as-groups"].map(inUtf8),
    ...Object.fromEntries(extras),
  };
}
