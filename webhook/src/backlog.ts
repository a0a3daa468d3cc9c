import { ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { field, isObject } from "../../core";

/** Room for the replies to two of the largest reviews, which base64 makes a third larger. */
const MAX_UNSENT_BYTES = 20 * 1024 * 1024;
/** TLS encrypts each write whole, and keeps that buffer for as long as the connection lasts. */
const SLICE_BYTES = 16 * 1024;
/** A large review keeps its turn until its reply is sent, so others wait for this long. */
const STALL_MS = 1_000;
/** Over all connections. The API server pipelines no request. */
const MAX_PIPELINED = 256;
/** Ten seconds for the request, and five for its reply. */
const EXCHANGE_MS = 15_000;
const CHECK_MS = 1_000;

/** A request, from its headers until the last of its reply has left the process. */
interface Exchange {
  response: ServerResponse;
  started: number;
  isPipelined: boolean;
  onEnd?: () => void;
}

/**
 * Bounds what clients can make us hold by not reading their replies. Past a limit it closes their
 * connections, so that they cannot keep other clients' reviews waiting.
 */
export class Backlog {
  /** The exchanges of each connection, oldest first. */
  private readonly connections = new Map<Socket, Exchange[]>();
  private pipelined = 0;
  /** The sizes of the replies that are on their way, oldest first. */
  private readonly unsent = new Map<ServerResponse, number>();
  private unsentBytes = 0;

  /** For a server's options. Unlike a listener, it also sees the requests that Node answers itself. */
  readonly ServerResponse = responsesSeenBy((response) => this.begin(response));

  constructor() {
    setInterval(() => this.closeOverdue(), CHECK_MS).unref();
  }

  /** Writes a reply's body of this many bytes, and drops the oldest replies to make room for it. */
  send(response: ServerResponse, body: string, bytes: number): void {
    if (response.req.socket.destroyed) return;
    if (this.unsentBytes + bytes > MAX_UNSENT_BYTES) this.makeRoom(bytes);
    this.unsent.set(response, bytes);
    this.unsentBytes += bytes;
    if (bytes <= SLICE_BYTES) response.end(body);
    else endInSlices(response, Buffer.from(body));
  }

  /** Calls back once the reply has been sent, or its connection has closed. */
  afterReply(response: ServerResponse, onEnd: () => void): void {
    const open = this.connections.get(response.req.socket);
    const exchange = open?.find((each) => each.response === response);
    if (exchange) exchange.onEnd = onEnd;
    else onEnd();
  }

  private makeRoom(bytes: number): void {
    for (const oldest of this.unsent.keys()) {
      oldest.req.socket.destroy();
      this.release(oldest);
      if (this.unsentBytes + bytes <= MAX_UNSENT_BYTES) return;
    }
  }

  private release(response: ServerResponse): void {
    this.unsentBytes -= this.unsent.get(response) ?? 0;
    this.unsent.delete(response);
  }

  private begin(response: ServerResponse): void {
    const { socket } = response.req;
    const open = this.connections.get(socket) ?? this.watch(socket);
    // A client may have read a reply, and sent its next request, before Node reports that reply as sent.
    const isPipelined = open.length > 1 || open[0]?.response.writableEnded === false;
    open.push({ response, started: performance.now(), isPipelined });
    response.on("finish", () => this.end(open.shift()));
    if (isPipelined && ++this.pipelined > MAX_PIPELINED) cutOff(socket);
  }

  private end(exchange?: Exchange): void {
    if (!exchange) return;
    if (exchange.isPipelined) this.pipelined--;
    this.release(exchange.response);
    exchange.onEnd?.();
  }

  private watch(socket: Socket): Exchange[] {
    const open: Exchange[] = [];
    this.connections.set(socket, open);
    socket.once("close", () => {
      this.connections.delete(socket);
      for (const exchange of open.splice(0)) this.end(exchange);
    });
    return open;
  }

  /** None of Node's timeouts runs between the end of a request and the end of its reply. */
  private closeOverdue(): void {
    const due = performance.now() - EXCHANGE_MS;
    for (const [socket, [oldest]] of this.connections)
      if (oldest && oldest.started < due) socket.destroy();
  }
}

function endInSlices(response: ServerResponse, rest: Buffer): void {
  const { socket } = response.req;
  let isTaken = false;
  // If this process was busy meanwhile, the write gets one more turn of the loop to finish in.
  const stall = setTimeout(() => setImmediate(() => isTaken || socket.destroy()), STALL_MS);
  const onTaken = (error?: Error | null): void => {
    isTaken = true;
    clearTimeout(stall);
    if (!error && rest.length > SLICE_BYTES) endInSlices(response, rest.subarray(SLICE_BYTES));
  };
  if (rest.length > SLICE_BYTES) response.write(rest.subarray(0, SLICE_BYTES), onTaken);
  else response.end(rest, onTaken);
}

function responsesSeenBy(see: (response: ServerResponse) => void): typeof ServerResponse {
  return class<Request extends ServerResponse["req"]> extends ServerResponse<Request> {
    // Node also passes options, which its types leave out.
    constructor(...args: [Request]) {
      super(...args);
      see(this);
    }
  };
}

/**
 * Node goes on to parse all that it has read from a destroyed socket, which can be 2,000 requests,
 * and keeps them until the end of the loop's turn. Only its parser's own hook can stop that.
 */
function cutOff(socket: Socket): void {
  socket.destroy();
  const parser = field(socket, "parser");
  if (isObject(parser)) parser.onIncoming = (): number => -1;
}
