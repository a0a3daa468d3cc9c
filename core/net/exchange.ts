import type { ClientRequest, IncomingHttpHeaders, IncomingMessage } from "node:http";
import { buffer } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import { field } from "../field";

export interface Answer {
  status: number;
  headers: IncomingHttpHeaders;
  body: Buffer;
}

/** A connection that was kept for later requests, and that the other side has closed since. */
export class StaleConnection extends Error {}

/** The whole answer to a request that has been sent. */
export function answerTo(request: ClientRequest, timeoutMs: number): Promise<Answer> {
  let deadline: NodeJS.Timeout;
  return new Promise<Answer>((resolve, reject) => {
    deadline = setTimeout(() => {
      reject(new Error(`no answer in ${Math.ceil(timeoutMs) / 1000} s`));
      request.destroy();
    }, timeoutMs);
    request.on("response", (response) => read(response).then(resolve, reject));
    request.on("error", (error) => {
      const isStale = request.reusedSocket && field(error, "code") === "ECONNRESET";
      reject(isStale ? new StaleConnection(error.message) : error);
    });
  }).finally(() => clearTimeout(deadline));
}

async function read(response: IncomingMessage): Promise<Answer> {
  const { statusCode: status = 0, headers } = response;
  const bytes = await buffer(response);
  const isPacked = headers["content-encoding"] === "gzip" && bytes.length > 0;
  return { status, headers, body: isPacked ? gunzipSync(bytes) : bytes };
}
