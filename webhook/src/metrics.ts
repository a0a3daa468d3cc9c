import type { RequestListener } from "node:http";
import { Counter, Gauge, Histogram, Registry } from "prom-client";
import { OUTCOMES, type Outcome } from "./admission";
import { pathOf } from "./routes";

export interface Metrics {
  countReview(outcome: Outcome, seconds: number): void;
  countRefusal(status: number): void;
  countBrokenKeyPair(): void;
  setCertificateExpiry(expires: Date): void;
  serve: RequestListener;
}

export function createMetrics(droppedLogLines: () => number): Metrics {
  const registry = new Registry();
  const about = (
    name: string,
    help: string,
  ): { name: string; help: string; registers: Registry[] } => ({
    name: `pv_zone_fix_${name}`,
    help,
    registers: [registry],
  });

  // Counted here, because prom-client checks and hashes the labels at every increment.
  const reviews: Record<Outcome, number> = {
    merged: 0,
    would_merge: 0,
    dry_run: 0,
    unchanged: 0,
    error: 0,
  };
  new Counter({
    ...about("reviews_total", "Admission reviews answered."),
    labelNames: ["outcome"],
    collect(): void {
      this.reset();
      for (const outcome of OUTCOMES) this.inc({ outcome }, reviews[outcome]);
    },
  });
  const duration = new Histogram({
    ...about("review_duration_seconds", "Time from a review's headers to its answer."),
    buckets: [0.0005, 0.001, 0.005, 0.025, 0.1, 0.5, 2.5],
  });
  const refusals = new Counter({
    ...about("refused_requests_total", "Requests answered with a 4xx status."),
    labelNames: ["status"],
  });
  const expiry = new Gauge(
    about("certificate_expiry_timestamp_seconds", "When the serving certificate expires."),
  );
  const brokenPairs = new Counter(
    about("certificate_reload_failures_total", "Renewed key pairs that could not be used."),
  );
  new Counter({
    ...about("dropped_log_lines_total", "Log lines dropped because nothing read them."),
    collect(): void {
      this.reset();
      this.inc(droppedLogLines());
    },
  });

  return {
    countReview(outcome, seconds) {
      reviews[outcome]++;
      duration.observe(seconds);
    },
    countRefusal: (status) => refusals.inc({ status }),
    countBrokenKeyPair: () => brokenPairs.inc(),
    setCertificateExpiry: (expires) => expiry.set(expires.getTime() / 1000),
    async serve(request, response) {
      if (pathOf(request) !== "/metrics") {
        response.writeHead(404).end("no such path; this port serves GET /metrics\n");
      } else if (request.method !== "GET") {
        response.writeHead(405, { Allow: "GET" }).end("the method for /metrics must be GET\n");
      } else {
        const text = await registry.metrics();
        response.writeHead(200, { "Content-Type": registry.contentType }).end(text);
      }
    },
  };
}
