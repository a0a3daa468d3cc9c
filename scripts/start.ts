import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { request } from "node:https";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { webhookBundle } from "../infra/image/bundle";
import { messageOf } from "../core";
import { loopbackKeyPair } from "./local/key-pair";
import { SAMPLE_REVIEW, SAMPLE_TERMS, termsAsText } from "./local/sample";
import { offlinePlan } from "./offline/offline-plan";
import { planAsText } from "./offline/print";
import { stackConfig } from "./offline/stack-config";

async function listeningPort(log: Readable): Promise<number> {
  for await (const line of createInterface(log)) return JSON.parse(line).port;
  throw new Error("The webhook ended before it listened.");
}

async function showMerge(folder: string): Promise<void> {
  const { cert, key } = await loopbackKeyPair();
  const files = { "server.js": await webhookBundle(), "tls.crt": cert, "tls.key": key };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  const env = { HOST: "127.0.0.1", PORT: "0", METRICS_PORT: "0", SHUTDOWN_DELAY_SECONDS: "0" };
  const server = spawn(process.execPath, ["server.js"], {
    cwd: folder,
    env: { ...env, TLS_CERT_FILE: "tls.crt", TLS_KEY_FILE: "tls.key" },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const ended = once(server, "exit");
  try {
    const url = `https://127.0.0.1:${await listeningPort(server.stdout)}/mutate`;
    const headers = { "content-type": "application/json" };
    const sent = request(url, { method: "POST", ca: cert, headers }).end(
      JSON.stringify(SAMPLE_REVIEW),
    );
    const [reply] = await once(sent, "response");
    const [patch] = JSON.parse(atob(JSON.parse(await text(reply)).response.patch));
    console.log(`\nA zone-redundant volume, sent to the webhook at ${url}`);
    console.log(`Before:\n${termsAsText(SAMPLE_TERMS)}\nAfter:\n${termsAsText(patch.value)}`);
  } finally {
    server.kill();
    await ended;
  }
}

async function start(): Promise<void> {
  const program = (): object => createRequire(__filename)("../infra");
  // npm start -- FILE reads that in place of Pulumi.dev.yaml.
  const config = stackConfig("dev", [], process.argv[2]);
  console.log(planAsText("dev", await offlinePlan("dev", config, program)));
  const folder = mkdtempSync(join(tmpdir(), "pv-zone-fix-"));
  await showMerge(folder).finally(() => rmSync(folder, { recursive: true }));
}

start().catch((error: unknown) => {
  console.error(messageOf(error));
  process.exitCode = 1;
});
