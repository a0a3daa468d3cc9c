import type { IncomingMessage, ServerResponse } from "node:http";
import type { Backlog } from "./backlog";

/** A review holds the new and the stored object, each at most 3 MiB, and 1 MiB is left for the rest. */
export const MAX_BODY_BYTES = 7 * 1024 * 1024;

/** Real reviews take 2 to 8 KiB. Larger bodies take turns, so that memory stays bounded. */
const SMALL_BODY_BYTES = 32 * 1024;
const LARGE_BODIES_AT_ONCE = 2;

/** Gets the body, or undefined when it is over the limit. Not called when the client goes away. */
type OnBody = (body: Buffer | undefined) => void;

export class BodyReader {
  /** Requests with a large body, oldest first. The first few are read and answered; the rest are paused. */
  private readonly large = new Set<IncomingMessage>();

  constructor(private readonly backlog: Backlog) {}

  read(request: IncomingMessage, response: ServerResponse, onBody: OnBody): void {
    if (Number(request.headers["content-length"]) > MAX_BODY_BYTES) return onBody(undefined);
    const chunks: Buffer[] = [];
    let size = 0;
    const onEnd = (): void => {
      const body = (chunks.length === 1 && chunks[0]) || Buffer.concat(chunks, size);
      chunks.length = 0;
      onBody(body);
    };
    const onData = (chunk: Buffer): void => {
      size += chunk.length;
      chunks.push(chunk);
      if (size <= SMALL_BODY_BYTES) return;
      if (size <= MAX_BODY_BYTES) return this.join(request, response);
      // The rest is read and dropped; closing now could reset the answer before it is seen.
      request.off("data", onData).off("end", onEnd);
      chunks.length = 0;
      this.leave(request);
      onBody(undefined);
    };
    request.on("data", onData).on("end", onEnd);
  }

  private join(request: IncomingMessage, response: ServerResponse): void {
    if (this.large.has(request)) return;
    this.large.add(request);
    if (this.large.size > LARGE_BODIES_AT_ONCE) request.pause();
    // The reply can be as large as the body, so the turn lasts until that has gone too.
    this.backlog.afterReply(response, () => this.leave(request));
  }

  private leave(request: IncomingMessage): void {
    this.large.delete(request);
    for (const next of [...this.large].slice(0, LARGE_BODIES_AT_ONCE)) next.resume();
  }
}

/**
 * Parsed, each JSON value costs up to 100 bytes of heap, so 7 MiB of brackets would take 350 MiB.
 * A volume with 10,000 terms has a tenth of this many.
 */
export const MAX_JSON_VALUES = 500_000;
const VALUE_MARKS = [...Buffer.from("[{,")];

export function hasTooManyValues(body: Buffer): boolean {
  if (body.length <= MAX_JSON_VALUES) return false;
  let count = 0;
  for (const mark of VALUE_MARKS) {
    for (let at = body.indexOf(mark); at >= 0; at = body.indexOf(mark, at + 1)) {
      if (++count > MAX_JSON_VALUES) return true;
    }
  }
  return false;
}
