import * as net from "../../core/net/send";

/** Five minutes are enough for a base layer of 50 MB on a slow line. */
const PATIENCE = { attempts: 6, timeoutMs: 300_000 };

export const send = (url: URL, request: net.Request): Promise<net.Reply> =>
  net.send(url, request, PATIENCE);

export class RegistryError extends Error {
  readonly status: number;

  /** Of the body only the error code is shown: the rest can echo a token. */
  constructor(what: string, { status, body }: net.Reply) {
    const code = /"code"\s*:\s*"([A-Z_]{1,40})"/.exec(body.toString())?.[1];
    super(`${what} was answered with ${status}${code ? ` ${code}` : ""}`);
    this.status = status;
  }
}
