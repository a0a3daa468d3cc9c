import { writeFileSync } from "node:fs";
import https from "node:https";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { webhookBundle } from "../../infra/image/bundle";
import { NODE_OPTIONS } from "../../infra/zone-fix/deployment-spec";
import { loopbackKeyPair } from "../../scripts/local/key-pair";
import { request } from "../support/http";
import { peakMiB } from "../support/memory";
import { start, temporaryFolder } from "../support/processes";
import { projectSecret } from "../support/secret-volume-stand-in";
import { until } from "../support/until";
import { reviewBody } from "./reviews";

let bundled;

/** The file that the image holds. */
export function serverFile() {
  return (bundled ??= webhookBundle().then((content) => {
    const file = join(temporaryFolder("bundle"), "server.js");
    writeFileSync(file, content);
    return file;
  }));
}

export function environmentFor(folder) {
  const files = { TLS_CERT_FILE: join(folder, "tls.crt"), TLS_KEY_FILE: join(folder, "tls.key") };
  return { HOST: "127.0.0.1", PORT: "0", METRICS_PORT: "0", NODE_OPTIONS, ...files };
}

export const JSON_TYPE = { "content-type": "application/json" };

/** Runs it as the Deployment does, with a key pair in a mounted Secret. */
export async function runWebhook(env = {}, file = undefined) {
  const folder = temporaryFolder("tls");
  const mount = ({ cert, key }) => projectSecret(folder, { "tls.crt": cert, "tls.key": key });
  const pair = await loopbackKeyPair();
  mount(pair);
  const running = start(process.execPath, [file ?? (await serverFile())], {
    env: { ...environmentFor(folder), ...env },
  });
  const logs = [];
  const lines = createInterface(running.child.stdout).on("line", (line) =>
    logs.push(JSON.parse(line)),
  );
  const logged = (msg, count = 1) =>
    until(`"${msg}" in the log`, () => logs.filter((it) => it.msg === msg)[count - 1], 20);
  const { port, metricsPort } = await logged("listening");

  // Tests that are about the certificate check it themselves.
  const agent = new https.Agent({ keepAlive: true, rejectUnauthorized: false });
  const send = (path, options = {}) =>
    request(`https://127.0.0.1:${port}${path}`, { agent, ...options });
  const post = (body = reviewBody(), options = {}) =>
    send("/mutate?timeout=5s", { method: "POST", headers: JSON_TYPE, body, ...options });
  const metricsPage = async () => (await request(`http://127.0.0.1:${metricsPort}/metrics`)).text;
  async function metric(name) {
    const lines = (await metricsPage()).split("\n");
    return Number(lines.find((line) => line.startsWith(`pv_zone_fix_${name} `))?.split(" ")[1]);
  }
  const stop = () => (agent.destroy(), lines.closed || lines.resume(), running.stop());
  return {
    ...running,
    stop,
    port,
    folder,
    pair,
    mount,
    lines,
    logs,
    logged,
    send,
    post,
    metric,
    metricsPage,
    peakMiB: () => peakMiB(running.child.pid),
  };
}
