// Requests to anything but a cluster: a registry, or Azure. They take the same proxies as a cluster's.
import type { RetryFunction } from "got";
import { clientFor, type Client, type Reply } from "./client";

export type { Reply };

export interface Request {
  /** Default: GET. */
  method?: string;
  /** `authorization` goes to the first address's origin and to no other. */
  headers?: Record<string, string>;
  body?: Buffer;
  /** Default: true. */
  followsRedirects?: boolean;
}

export interface RetryOptions {
  attempts: number;
  /** For each attempt. */
  timeoutMs: number;
  /** A time as from `Date.now()`, past which nothing is waited for. */
  deadline?: number;
}

const FIRST_WAIT_MS = 250;
const LONGEST_WAIT_MS = 60_000;

/** By origin and timeout, so that connections are used again. */
const clients = new Map<string, Client>();

/** One request, read to its end, and sent again after a network fault, a 429 or a passing 5xx. */
export async function send(url: URL, request: Request, retries: RetryOptions): Promise<Reply> {
  const { method = "GET", headers, body, followsRedirects = true } = request;
  const { attempts, timeoutMs } = retries;
  const deadline = retries.deadline ?? Date.now() + attempts * (timeoutMs + LONGEST_WAIT_MS);
  const key = `${url.origin} ${timeoutMs}`;
  const client = clients.get(key) ?? clientFor(new URL(url.origin), { timeoutMs });
  clients.set(key, client);
  // A wait of 0 ends the attempts, so the caller gets the last status in place of a timeout.
  const calculateDelay: RetryFunction = ({ attemptCount, retryAfter }) => {
    const waitMs = Math.min(retryAfter || FIRST_WAIT_MS * 2 ** (attemptCount - 1), LONGEST_WAIT_MS);
    return Date.now() + waitMs < deadline ? waitMs : 0;
  };
  const options = {
    method,
    headers: { "user-agent": "aks-nap-webhook", "accept-encoding": "identity", ...headers },
    body,
    followRedirect: followsRedirects,
    timeout: { request: timeoutMs },
    retry: { limit: attempts - 1, methods: [method], maxRetryAfter: Infinity, calculateDelay },
  };
  return client(url.pathname + url.search, options, Math.max(1, deadline - Date.now()));
}
