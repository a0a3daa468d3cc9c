import * as tls from "node:tls";
import { isIP } from "node:net";

/** How a server's certificate is checked. */
export interface Trust {
  /** Default: the machine's authorities. */
  authority?: Buffer;
  /** Default: the host that is asked for. */
  serverName?: string;
  skipsCheck?: boolean;
}

export function trustIn(trust: Trust, host: string): tls.ConnectionOptions {
  const name = trust.serverName ?? host;
  return {
    ca: trust.authority ?? machineAuthorities(),
    // Go trusts whatever certificate it is given; OpenSSL by itself only a root.
    allowPartialTrustChain: true,
    servername: isIP(name) ? "" : name,
    checkServerIdentity: (_, certificate) => tls.checkServerIdentity(name, certificate),
    ...(trust.skipsCheck && { rejectUnauthorized: false }),
  };
}

/** kubectl checks an HTTPS proxy against the cluster's authority; the machine's do as well here. */
export function trustInProxy(trust: Trust, host: string): tls.ConnectionOptions {
  const machine = machineAuthorities();
  return {
    ...trustIn({ ...trust, serverName: undefined }, host),
    ca: trust.authority ? [trust.authority, ...(machine ?? tls.rootCertificates)] : machine,
  };
}

/** Node's own and the operating system's. Before 22.15 Node cannot read the latter. */
function machineAuthorities(): string[] | undefined {
  if (typeof tls.getCACertificates !== "function") return undefined;
  return [...tls.getCACertificates("default"), ...tls.getCACertificates("system")];
}
