import { pino } from "pino";
import { messageOf } from "../../core";
import { parseConfig } from "./config";
import { LogSink } from "./log-sink";
import { createMetrics } from "./metrics";
import { createObserver } from "./observer";
import { startWebhook } from "./server";

async function main(): Promise<void> {
  const config = parseConfig(process.env);
  const sink = new LogSink(process.stdout);
  process.on("exit", () => sink.flush());
  const log = pino(
    { level: config.logLevel, base: null, formatters: { level: (level) => ({ level }) } },
    sink,
  );

  const stopRequested = new Promise((resolve) => {
    process.on("SIGTERM", resolve).once("SIGINT", resolve);
  });
  const metrics = createMetrics(() => sink.dropped);
  const webhook = await startWebhook(config, log, metrics, createObserver(log, metrics));
  sink.flush();
  await stopRequested;
  await webhook.drain();
}

main().then(
  () => process.exit(0),
  (error: unknown) => {
    console.error(JSON.stringify({ level: "fatal", time: Date.now(), msg: messageOf(error) }));
    process.exit(1);
  },
);
