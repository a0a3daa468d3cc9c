import * as kube from "../../core/kube";
import { say } from "../output/print";

export { hasStatus, type Api } from "../../core/kube";

export interface ClusterOptions {
  kubeconfig?: string;
  context?: string;
  as?: string;
  /** In seconds. */
  requestTimeout?: number;
}

/** The API server itself gives up on a request after 60 s. */
const TIMEOUT_SECONDS = 65;

export function connect(options: ClusterOptions, attempts = 10): kube.Api {
  const { kubeconfig, context, as, requestTimeout = TIMEOUT_SECONDS } = options;
  const source = { kubeconfig, context, as };
  return kube.connect(source, {
    userAgent: "pv-zone-fix",
    timeoutMs: requestTimeout * 1000,
    attempts,
    onRetry: (line) => say(line),
  });
}

/** Undefined if the caller lacks the right. */
export const ifAllowed = <T>(answer: Promise<T>): Promise<T | undefined> =>
  answer.catch((error: unknown) =>
    kube.hasStatus(error, 403) ? undefined : Promise.reject(error),
  );
