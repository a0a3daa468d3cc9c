import type { IncomingHttpHeaders } from "node:http";
import got, { TimeoutError, type OptionsOfBufferResponseBody } from "got";
import { field } from "../field";
import { messageOf } from "../message-of";
import { agentFor, type AgentOptions } from "./agent";
import { proxyFor } from "./proxy";

export interface Reply {
  status: number;
  headers: IncomingHttpHeaders;
  body: Buffer;
  /** After any redirects. */
  url: URL;
}

type RequestOptions = Omit<OptionsOfBufferResponseBody, "responseType">;

/** Gives the reply whatever its status. `limitMs` covers all attempts and redirects. */
export type Client = (path: string, options: RequestOptions, limitMs: number) => Promise<Reply>;

/** It has no `cause`: got's error holds the request's token, and the SOCKS library's a password. */
export class UnreachableError extends Error {
  constructor(
    route: string,
    reason: string,
    readonly code = "",
  ) {
    super(`cannot reach ${route}: ${reason}`);
  }
}

/** A client for one server, which keeps its connections for later requests. */
export function clientFor(server: URL, agentOptions: AgentOptions): Client {
  // A gateway such as Rancher's serves each cluster under a path.
  const base = server.origin + server.pathname.replace(/\/$/, "");
  const proxy = proxyFor(server, agentOptions.proxyUrl, process.env);
  const route = proxy ? `${base} through the proxy ${proxy.protocol}//${proxy.host}` : base;
  const agent = agentFor(server, agentOptions);

  return async (path, options, limitMs) => {
    const signal = AbortSignal.timeout(Math.ceil(limitMs));
    // The agent hands on a proxy's refusal as the reply, and a 404 would then read as "no such object".
    let refusal: string | undefined;
    const reply = await got(base + path, {
      ...options,
      agent: { http: agent, https: agent },
      responseType: "buffer",
      throwHttpErrors: false,
      signal,
    })
      .on("request", (request) => {
        refusal = undefined;
        request.once("proxyConnect", ({ statusCode = 200, statusText }) => {
          if (statusCode !== 200) refusal = `the proxy answered ${statusCode} ${statusText}`;
        });
      })
      .catch((error: unknown) => {
        const waitedMs = error instanceof TimeoutError ? options.timeout?.request : undefined;
        const reason = refusal ?? reasonFor(error, signal.aborted ? limitMs : waitedMs);
        throw new UnreachableError(route, reason, String(field(error, "code")));
      });
    if (refusal) throw new UnreachableError(route, refusal);
    const { statusCode: status, headers, body, url } = reply;
    const bytes = Buffer.from(body.buffer, body.byteOffset, body.length);
    return { status, headers, body: bytes, url: new URL(url) };
  };
}

function reasonFor(error: unknown, timedOutAfterMs?: number): string {
  if (timedOutAfterMs) return `no answer in ${Math.ceil(timedOutAfterMs) / 1000} s`;
  return messageOf(error).trim() || String(field(error, "code"));
}
