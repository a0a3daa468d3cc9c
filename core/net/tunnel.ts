import * as http from "node:http";
import * as https from "node:https";
import { isIPv6 } from "node:net";
import { unescape as percentDecoded } from "node:querystring";
import type { Duplex } from "node:stream";
import * as tls from "node:tls";
import { SocksClient } from "socks";
import { messageOf } from "../message-of";
import { addressOf, type Address } from "./proxy";

export interface Proxy {
  url: URL;
  /** For a proxy that itself speaks TLS. */
  trust: tls.ConnectionOptions;
  timeoutMs: number;
}

export interface RequestOptions extends https.RequestOptions {
  headers: http.OutgoingHttpHeaders;
}

/** Makes `agent` open its connections to `server` through `proxy`. */
export function tunnel(agent: http.Agent, server: URL, proxy: Proxy): void {
  const isSecure = server.protocol === "https:";
  const open = isSocks(proxy.url) ? socksTunnel : connectTunnel;
  const connect = async (options: http.ClientRequestArgs): Promise<Duplex> => {
    const { host, port } = addressOf(server);
    const socket = await open(proxy, { host, port });
    return isSecure ? tls.connect({ ...options, host, port, path: undefined, socket }) : socket;
  };
  Object.assign(agent, {
    createConnection(options: object, done: (error: unknown, socket?: Duplex) => void): void {
      connect(options).then((socket) => done(null, socket), done);
    },
  });
}

export const isSocks = (proxy: URL): boolean => proxy.protocol.startsWith("socks");

const loginOf = ({ username, password }: URL): string[] =>
  [username, password].map((part) => percentDecoded(part));

/** A request to an HTTP proxy itself. */
export function requestProxy({ url, trust }: Proxy, options: RequestOptions): http.ClientRequest {
  const request = (url.protocol === "https:" ? https : http).request({
    ...options,
    ...trust,
    ...addressOf(url),
    agent: false,
  });
  const login = Buffer.from(loginOf(url).join(":")).toString("base64");
  return url.username ? request.setHeader("Proxy-Authorization", `Basic ${login}`) : request;
}

function connectTunnel(proxy: Proxy, { host, port }: Address): Promise<Duplex> {
  const path = `${isIPv6(host) ? `[${host}]` : host}:${port}`;
  const headers = { Host: path, Connection: "keep-alive" };
  const request = requestProxy(proxy, { method: "CONNECT", path, headers });
  const deadline = setTimeout(() => request.destroy(new Error("no answer")), proxy.timeoutMs);
  return new Promise<Duplex>((resolve, reject) => {
    request.on("error", reject).on("connect", ({ statusCode, statusMessage }, socket) => {
      if (statusCode === 200) return resolve(socket);
      socket.destroy();
      reject(new Error(`the proxy answered ${statusCode} ${statusMessage}`));
    });
    request.end();
  }).finally(() => clearTimeout(deadline));
}

async function socksTunnel({ url, timeoutMs }: Proxy, destination: Address): Promise<Duplex> {
  const [userId, password] = loginOf(url);
  const { socket } = await SocksClient.createConnection({
    command: "connect",
    proxy: { ...addressOf(url), type: 5, userId, password },
    destination,
    timeout: timeoutMs,
  }).catch((error: unknown) => {
    // The library's error holds the proxy's password among its options.
    throw new Error(messageOf(error));
  });
  return socket;
}
