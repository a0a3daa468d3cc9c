import * as kube from "../../core/kube";
import { shellWord } from "../../core/shell-word";
import { say } from "../output/print";

export { hasStatus, type Api } from "../../core/kube";

export interface ClusterOptions {
  kubeconfig?: string;
  context?: string;
}

/** The API server itself gives up on a request after 60 s. */
const TIMEOUT_MS = 65_000;

export function connect({ kubeconfig, context }: ClusterOptions, attempts = 10): kube.Api {
  return kube.connect(
    { kubeconfig, context },
    { userAgent: "pv-zone-fix", timeoutMs: TIMEOUT_MS, attempts, onRetry: say },
  );
}

/** What follows `kubectl` or `pv-zone-fix` in advice, so that it reaches the same cluster. */
export function connectionFlags({ kubeconfig, context }: ClusterOptions): string {
  return Object.entries({ kubeconfig, context })
    .map(([flag, value]) => (value ? ` --${flag} ${shellWord(value)}` : ""))
    .join("");
}
