import { once } from "node:events";
import * as http from "node:http";
import * as https from "node:https";
import { setTimeout as sleep } from "node:timers/promises";
import type { SecureContextOptions } from "node:tls";
import type { Logger } from "pino";
import { messageOf } from "../../core";
import { Backlog } from "./backlog";
import type { Config } from "./config";
import { loadKeyPair, watchKeyPair, type KeyPair } from "./key-pair";
import type { Metrics } from "./metrics";
import { routes, type Observer } from "./routes";

/** The API server gives up on a review sooner than either of the first two. */
const TIMEOUTS = {
  headersTimeout: 5_000,
  requestTimeout: 10_000,
  connectionsCheckingInterval: 1_000,
  // Above Go's 90 s, so that the API server closes first and never sends into a closing connection.
  keepAliveTimeout: 120_000,
};
/** Bounds the memory that stalled clients can hold. A connection can take 200 KiB. */
const MAX_CONNECTIONS = 256;
const MAX_METRICS_CONNECTIONS = 64;

export interface Webhook {
  /** Turns not ready, serves on for the shutdown delay, then finishes what is under way. */
  drain(): Promise<void>;
}

const tlsOptions = ({ cert, key }: KeyPair): SecureContextOptions => ({
  cert,
  key,
  minVersion: "TLSv1.2",
});

export async function startWebhook(
  config: Config,
  log: Logger,
  metrics: Metrics,
  observer: Observer,
): Promise<Webhook> {
  let draining = false;
  const pair = loadKeyPair(config);
  const backlog = new Backlog();
  const limits = { ...TIMEOUTS, ServerResponse: backlog.ServerResponse };
  const server = https.createServer(
    { ...tlsOptions(pair), ...limits, handshakeTimeout: TIMEOUTS.headersTimeout },
    routes({
      dryRun: config.dryRun,
      isDraining: () => draining,
      observer,
      backlog,
    }),
  );
  server.maxConnections = MAX_CONNECTIONS;
  const metricsServer = http.createServer(limits, metrics.serve);
  metricsServer.maxConnections = MAX_METRICS_CONNECTIONS;

  metrics.setCertificateExpiry(pair.expires);
  watchKeyPair(config, pair, {
    renewed(next) {
      server.setSecureContext(tlsOptions(next));
      metrics.setCertificateExpiry(next.expires);
      log.info({ expires: next.expires }, "certificate reloaded");
    },
    broken(reason) {
      metrics.countBrokenKeyPair();
      log.error({ reason }, "keeping the previous certificate");
    },
  });

  const port = await listen(server, config.host, config.port, "PORT");
  const metricsPort = await listen(metricsServer, config.host, config.metricsPort, "METRICS_PORT");
  for (const each of [server, metricsServer]) {
    each.on("error", (error) => log.error({ reason: error.message }, "cannot accept a connection"));
  }
  log.info({ port, metricsPort, dryRun: config.dryRun }, "listening");

  return {
    async drain() {
      draining = true;
      log.info({ delaySeconds: config.shutdownDelaySeconds }, "draining");
      await sleep(config.shutdownDelaySeconds * 1000);
      // A closing server stops enforcing its timeouts, so a stalled client needs a deadline here.
      await Promise.race([once(server.close(), "close"), sleep(TIMEOUTS.requestTimeout)]);
      log.info("stopped");
    },
  };
}

async function listen(
  server: http.Server,
  host: string | undefined,
  port: number,
  variable: string,
): Promise<number> {
  try {
    await once(server.listen({ host, port }), "listening");
  } catch (cause) {
    throw new Error(`${messageOf(cause)}. Change HOST or ${variable}`, { cause });
  }
  const address = server.address();
  return typeof address === "object" && address ? address.port : port;
}
