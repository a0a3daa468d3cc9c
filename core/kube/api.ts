import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { field } from "../field";
import { jsonOrNothing } from "../json";
import { findTarget, type KubeconfigSource } from "./kubeconfig";
import { transportFor, type Reply, type Transport, type TransportOptions } from "./transport";

export interface ClientOptions extends TransportOptions {
  /** How often a request is sent at most, while the server is busy. */
  attempts: number;
  /** Called before each wait between attempts. */
  onRetry?: (message: string) => void;
}

/** A list's parameters, such as `labelSelector`. */
export type Query = Record<string, string>;

const PAGE_SIZE = 500;
const MAX_RESTARTS = 5;
const REMEDIES = new Map([
  [401, ". Log in to the cluster again"],
  [403, ". Ask the cluster's admin for that right"],
  [407, ". The proxy wants a login: write it as http://USER:PASSWORD@HOST:PORT"],
]);
const REDIRECT = ". Redirects are not followed: give the final address as the kubeconfig's server";

const page = z.object({
  metadata: z.object({ continue: z.string().optional() }),
  items: z.array(z.unknown()).nullish(),
});

export class ApiError extends Error {
  constructor(
    readonly status: number,
    readonly body: unknown,
  ) {
    const message = field(body, "message") ?? `the API server answered ${status}`;
    const line = String(message).replace(/\s+/g, " ").trim();
    super(`${line}${status < 400 ? REDIRECT : (REMEDIES.get(status) ?? "")}`);
  }
}

export const hasStatus = (error: unknown, ...statuses: number[]): error is ApiError =>
  error instanceof ApiError && statuses.includes(error.status);

export function connect(source: KubeconfigSource, options: ClientOptions): Api {
  const target = findTarget(source);
  const user = { ...target.user, as: source.as || target.user.as };
  return new Api(transportFor({ ...target, user }, options), options, target.namespace);
}

export class Api {
  constructor(
    private readonly transport: Transport,
    private readonly options: ClientOptions,
    /** The namespace of the kubeconfig's context. */
    readonly namespace = "default",
  ) {}

  /** Sends again after a 429, which the server has not acted on, and a read also after a 5xx. */
  async send(method: string, path: string, body?: object): Promise<unknown> {
    for (let attempt = 1; ; attempt++) {
      const reply = await this.transport({ method, path, body });
      if (reply.status < 300) return contentOf(reply);
      if (attempt >= this.options.attempts || !isRetryable(method, reply)) {
        throw new ApiError(reply.status, jsonOrNothing(reply.text));
      }
      const seconds = Math.min(reply.retryAfterSeconds || 0.1 * 2 ** attempt, 10);
      this.options.onRetry?.(
        `The API server answered ${reply.status}; trying again in ${seconds.toFixed(1)} s`,
      );
      await sleep(seconds * 1000);
    }
  }

  /** Undefined when there is no such object. */
  async find<T>(path: string, type: z.ZodType<T>): Promise<T | undefined> {
    try {
      return type.parse(await this.send("GET", path));
    } catch (error) {
      if (hasStatus(error, 404)) return undefined;
      throw error;
    }
  }

  /** One page at a time. After an expired token, items may come a second time. */
  async *pages<T>(path: string, type: z.ZodType<T>, filter: Query = {}): AsyncGenerator<T[]> {
    const query = new URLSearchParams({ ...filter, limit: String(PAGE_SIZE) });
    for (let restarts = 0; ;) {
      try {
        const { metadata, items } = page.parse(await this.send("GET", `${path}?${query}`));
        yield (items ?? []).map((item) => type.parse(item));
        if (!metadata.continue) return;
        query.set("continue", metadata.continue);
      } catch (error) {
        if (!hasStatus(error, 410) || ++restarts > MAX_RESTARTS) throw error;
        // The refusal may carry a token that goes on from the same place in newer data.
        query.set("continue", String(field(field(error.body, "metadata"), "continue") ?? ""));
      }
    }
  }

  /** `onProgress` is called between the pages, with the count so far. */
  async list<T>(
    path: string,
    type: z.ZodType<T>,
    filter: Query = {},
    onProgress?: (count: number) => void,
  ): Promise<T[]> {
    const items: T[] = [];
    for await (const page of this.pages(path, type, filter)) {
      if (items.length > 0) onProgress?.(items.length);
      for (const item of page) items.push(item);
    }
    return items;
  }
}

const isRetryable = (method: string, { status }: Reply): boolean =>
  status === 429 || (method === "GET" && status >= 500);

function contentOf({ text }: Reply): unknown {
  const content = jsonOrNothing(text);
  if (content !== undefined) return content;
  throw new Error(
    "the answer is not JSON, so it is not from an API server. " +
      "Check the kubeconfig's server, and any proxy on the way",
  );
}
