import type { Logger } from "pino";
import type { Metrics } from "./metrics";
import type { Observer } from "./routes";

/** No Kubernetes name is longer, so only a hostile request's text is cut. */
const clip = (text: string): string => text.slice(0, 253);

/** One log line and one count for each request. */
export function createObserver(log: Logger, metrics: Metrics): Observer {
  return {
    reviewed({ uid, operation, volume, outcome, reason }, seconds) {
      metrics.countReview(outcome, seconds);
      log[outcome === "error" ? "error" : "info"](
        { uid: clip(uid), operation: clip(operation), volume: clip(volume), outcome, reason },
        "review",
      );
    },
    refused(status, reason) {
      metrics.countRefusal(status);
      log.warn({ status, reason }, "request refused");
    },
  };
}
