// How a connection is opened: through which proxy, and trusting which certificates.
import { isIP } from "node:net";
import * as tls from "node:tls";
import { ProxyAgent } from "proxy-agent";
import { proxyFor } from "./proxy";

export interface AgentOptions {
  /** Default: the proxy that the environment names. */
  proxyUrl?: string;
  /** Default: the authorities of Node and of the operating system. */
  authority?: Buffer;
  /** The name in the server's certificate. Default: the host that is asked for. */
  serverName?: string;
  skipsCheck?: boolean;
  /** How long a proxy may be silent. An open connection to it would keep the process alive. */
  timeoutMs: number;
}

export function agentFor(server: URL, options: AgentOptions): ProxyAgent {
  const { proxyUrl, authority, serverName, skipsCheck, timeoutMs } = options;
  const common = {
    keepAlive: true,
    // Go trusts whatever certificate it is given; OpenSSL by itself only a root.
    allowPartialTrustChain: true,
    ...(skipsCheck && { rejectUnauthorized: false }),
  };
  // Like kubectl, "socks5h" lets the proxy resolve the server's name.
  const getProxyForUrl = (url: string): string =>
    proxyFor(new URL(url), proxyUrl, process.env)?.href.replace(/^socks5:/, "socks5h:") ?? "";
  const proxy = getProxyForUrl(server.href);
  // Reading them takes as long as a request.
  const machine =
    authority && !proxy
      ? []
      : [...tls.getCACertificates("default"), ...tls.getCACertificates("system")];
  const agent = new ProxyAgent({
    ...common,
    ...(serverName && identityCheck(serverName)),
    ca: authority ?? machine,
    getProxyForUrl,
  });
  // These options are for the connection to the proxy. kubectl checks an HTTPS proxy against the
  // cluster's authority, and here the machine's count too. The SOCKS agent would apply `ca` to the server.
  const isSocks = proxy.startsWith("socks");
  const ca = authority ? [authority, ...machine] : machine;
  agent.connectOpts = { ...common, timeout: timeoutMs, ...(!isSocks && { ca }) };
  return agent;
}

/** TLS cannot send an IP address as the server's name, but a certificate can hold one. */
const identityCheck = (name: string): tls.ConnectionOptions => ({
  servername: isIP(name) ? "" : name,
  checkServerIdentity: (_, certificate) => tls.checkServerIdentity(name, certificate),
});
