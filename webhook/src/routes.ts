import type { IncomingMessage, RequestListener, ServerResponse } from "node:http";
import { field, isObject } from "../../core";
import { reply, review, type Review } from "./admission";
import type { Backlog } from "./backlog";
import { BodyReader, hasTooManyValues, MAX_BODY_BYTES, MAX_JSON_VALUES } from "./body";

export interface Observer {
  reviewed(review: Review, seconds: number): void;
  refused(status: number, reason: string): void;
}

export interface RouteOptions {
  dryRun: boolean;
  isDraining: () => boolean;
  observer: Observer;
  backlog: Backlog;
}

type Refusal = [status: number, reason: string];

const METHODS = new Map([
  ["/mutate", "POST"],
  ["/healthz", "GET"],
  ["/readyz", "GET"],
]);
const JSON_TYPE = /^application\/json\s*(;|$)/i;

/** The API server adds `?timeout=`. */
export function pathOf({ url = "" }: IncomingMessage): string {
  const query = url.indexOf("?");
  return query < 0 ? url : url.slice(0, query);
}

export function routes({ dryRun, isDraining, observer, backlog }: RouteOptions): RequestListener {
  const bodies = new BodyReader(backlog);

  function send(response: ServerResponse, status: number, type: string, body: string): void {
    // While draining, each client is sent elsewhere after a whole answer, never in mid-request.
    if (isDraining()) response.shouldKeepAlive = false;
    const bytes = Buffer.byteLength(body);
    response.writeHead(status, ["Content-Type", type, "Content-Length", bytes]);
    backlog.send(response, body, bytes);
  }

  function refuse(response: ServerResponse, [status, reason]: Refusal): void {
    send(response, status, "text/plain", `${reason}\n`);
    observer.refused(status, reason);
  }

  function mutate(request: IncomingMessage, response: ServerResponse): void {
    if (!JSON_TYPE.test(request.headers["content-type"] ?? "")) {
      return refuse(response, [415, "Content-Type must be application/json"]);
    }
    const started = performance.now();
    bodies.read(request, response, (body) => {
      const parsed = parseRequest(body);
      if (Array.isArray(parsed)) return refuse(response, parsed);
      const result = review(parsed, dryRun);
      send(response, 200, "application/json", reply(result));
      observer.reviewed(result, (performance.now() - started) / 1000);
    });
  }

  return (request, response) => {
    const path = pathOf(request);
    const method = METHODS.get(path);
    if (!method) return refuse(response, [404, "no such path; reviews go to POST /mutate"]);
    if (request.method !== method) {
      response.setHeader("Allow", method);
      return refuse(response, [405, `the method for ${path} must be ${method}`]);
    }
    if (path === "/mutate") return mutate(request, response);
    if (path === "/readyz" && isDraining()) return send(response, 503, "text/plain", "draining\n");
    return send(response, 200, "text/plain", "ok\n");
  };
}

function parseRequest(body: Buffer | undefined): Record<string, unknown> | Refusal {
  if (!body) return [413, `the body is over the limit of ${MAX_BODY_BYTES} bytes`];
  if (hasTooManyValues(body)) {
    return [413, `the body is over the limit of ${MAX_JSON_VALUES} JSON values`];
  }
  try {
    const request = field(JSON.parse(body.toString()), "request");
    return isObject(request)
      ? request
      : [400, "the body must be an AdmissionReview with a request"];
  } catch {
    return [400, "the body is not JSON; send an AdmissionReview"];
  }
}
